import { CancellationScope, sleep, workflowInfo } from '@temporalio/workflow';
import { isPlainObject } from '../src/objects';
import type { Firing } from '../src/protocol';
import { FORMAT_VERSION, type UnitSettings } from '../src/stored';
import { ask } from './services';

/** The result of a firing that started no unit, as the Web UI shows it. */
export const NOT_DUE = 'not due';

const FIRED_AT = { name: 'TemporalScheduledStartTime', type: 'DATETIME' } as const;

/** The question to ask before a workflow may become a unit. Only the firings of some schedules have one. */
export function firingToJudge(given: unknown): Firing | undefined {
  if (!isPlainObject(given) || given.v !== FORMAT_VERSION) return undefined;
  const { schedule, checkpoint } = given as Partial<UnitSettings>;
  if (!schedule?.filter || checkpoint) return undefined;
  const { name, overlap, filter } = schedule;
  const firedAt = workflowInfo().typedSearchAttributes.get(FIRED_AT)?.getTime();
  return firedAt === undefined ? undefined : { name, overlap, filter, firedAt, now: Date.now() };
}

/** The worker decides, since time zone data differs between machines and a replay has to come out the same. */
export function isDue(firing: Firing): Promise<boolean> {
  // A cancellation is left for the unit, which has a finalizer to run.
  return CancellationScope.nonCancellable(async () => {
    const { runs, wait } = await ask('judgeFiring', firing);
    if (wait) await sleep(wait);
    return runs;
  });
}
