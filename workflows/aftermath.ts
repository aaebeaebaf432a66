// The units that a unit's end sets off: its finalizers and, after a failure, the `unit.failed` event.

import { log, uuid4 } from '@temporalio/workflow';
import { UNIT_FAILED, type UnitFailedEvent } from '../src/alerts';
import type { Json } from '../src/json';
import { checkSize, MAX_MESSAGE_BYTES } from '../src/limits';
import { compact, pick } from '../src/objects';
import type { StoredOutcome, UnitSpec, UnitTemplate } from '../src/stored';
import type { UnitRun } from './run';
import { ask } from './services';
import { childSpec, randomId, startUnit } from './start-child';
import { type Ending, refusalOf } from './state';

/** The finalizer of the options gets the unit's input, unless it has a payload of its own. */
function finalizersOf(run: UnitRun, input: Json | undefined): UnitTemplate[] {
  const { finalizer } = run.options;
  return [...(finalizer ? [{ input, ...finalizer }] : []), ...(run.state.job.journal.finalizers ?? [])];
}

/** Throws where a finalizer could not be given both its input and the unit's data. */
export function checkFinalizersFit(run: UnitRun, { data }: Ending): void {
  for (const finalizer of finalizersOf(run, run.state.job.unit.input)) {
    const what = `the input of the finalizer "${finalizer.handler}" and the unit's result together`;
    // The margin is for the names and ids that a start adds.
    checkSize([finalizer, data, ' '.repeat(4096)], what, MAX_MESSAGE_BYTES);
  }
}

/** Gives the finalizers' ids. */
export async function startFinalizers(run: UnitRun, outcome: StoredOutcome): Promise<string[]> {
  const { identity, inputLeftBehind, job } = run.state;
  const input =
    inputLeftBehind && run.options.finalizer ? (await ask('loadInput', identity.id))?.input : job.unit.input;
  const ids: string[] = [];
  for (const finalizer of finalizersOf(run, input)) {
    const priority = finalizer.defaults?.priority ?? 0;
    const spec = childSpec(run, finalizer, randomId(), { priority, mode: 'asynchronous' });
    try {
      await startUnit(spec, { ...run.lineage, outcome });
      ids.push(spec.id);
    } catch (thrown) {
      log.error(
        `The finalizer "${spec.handler}" of ${identity.id} was not started: ${refusalOf(thrown).message}`,
      );
    }
  }
  return ids;
}

/** The event has a correlation id of its own, so that alerts do not count towards the failed unit's progress. */
export async function announceFailure(
  run: UnitRun,
  { unitId, attempts, error }: StoredOutcome,
): Promise<void> {
  if (!error || run.settings.alerting || (await ask('findSubscribers', UNIT_FAILED, false)).length === 0)
    return;
  const { identity, job } = run.state;
  const data: UnitFailedEvent = compact({
    unitId,
    handler: job.unit.handler,
    ...pick(identity, ['name', 'correlationId', 'referenceId', 'parentId']),
    attempts,
    error,
  });
  const event: UnitSpec = {
    id: randomId(),
    uuid: uuid4(),
    handler: `event:${UNIT_FAILED}`,
    input: data as unknown as Json,
    options: { mode: 'asynchronous' },
    plan: { kind: 'event', type: UNIT_FAILED },
  };
  await startUnit(event, { ...run.lineage, alerting: true });
}
