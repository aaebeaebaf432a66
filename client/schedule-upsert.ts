import { nextRuns } from '../src/cron/timing';
import { ExecutionUnitsError, invalidOption, preview } from '../src/errors';
import { checkSchedule, scheduleIdFor } from '../src/schedule';
import type { ScheduleOptions, UpsertOutcome } from '../src/schedules-api';
import type { StoredSchedule } from '../src/stored';
import type { Gateway } from './gateway';
import { GrpcCode, hasCode } from './grpc-errors';
import type { ClientInternals } from './internals';
import {
  describeSchedule,
  isSameSchedule,
  type ScheduleDescription,
  type ScheduleMessage,
  toMessage,
} from './schedule-message';

const MAX_WRITES = 20;

/** Writes until Temporal has what was declared, since it drops an update that lost a race without saying so. */
export async function upsertSchedule(
  client: ClientInternals,
  options: ScheduleOptions,
): Promise<UpsertOutcome> {
  const { gateway } = client;
  const declaration = checkSchedule(options);
  const { schedule } = declaration;
  const scheduleId = scheduleIdFor(schedule.name);
  await client.stores.control.refresh();
  const wanted = await toMessage(client, declaration);

  let outcome: UpsertOutcome = 'unchanged';
  for (let writes = 0; writes < MAX_WRITES; writes++) {
    const current = await describeSchedule(gateway, scheduleId);
    if (current?.schedule && (await isSameSchedule(gateway, current.schedule, wanted))) return outcome;
    // Only here, so that a service which declares a schedule for certain years still starts after them.
    checkStillRuns(schedule);
    if (!(await write(gateway, scheduleId, wanted, current))) continue;
    if (!current) return 'created';
    outcome = 'updated';
  }
  throw new ExecutionUnitsError('CONFLICT', `The schedule ${preview(schedule.name)} keeps changing.`, {
    hint: 'Make sure that all the processes which declare it declare the same.',
  });
}

function checkStillRuns({ timing }: StoredSchedule): void {
  if ('cron' in timing && nextRuns(timing, Date.now(), 1).length === 0) {
    throw invalidOption('cron', 'a year field under which it is still to run', timing.cron);
  }
}

/** Gives `false` where another writer came first. */
async function write(
  gateway: Gateway,
  scheduleId: string,
  wanted: ScheduleMessage,
  current: ScheduleDescription | undefined,
): Promise<boolean> {
  // The token keeps this from undoing a pause that came after `current` was read.
  const schedule = { ...wanted, state: current?.schedule?.state };
  const request = { ...gateway.envelope(), scheduleId, schedule };
  try {
    await gateway.call<unknown>('write', ({ workflowService }) =>
      current
        ? workflowService.updateSchedule({ ...request, conflictToken: current.conflictToken })
        : workflowService.createSchedule(request),
    );
    return true;
  } catch (error) {
    if (hasCode(error, GrpcCode.ALREADY_EXISTS, GrpcCode.FAILED_PRECONDITION, GrpcCode.NOT_FOUND))
      return false;
    if (hasCode(error, GrpcCode.INVALID_ARGUMENT) && /time zone/i.test((error as Error).message)) {
      const expected = "a zone that Temporal's server knows, with its capitals as IANA has them";
      throw invalidOption('timeZone', expected, wanted.spec?.timezoneName);
    }
    throw error;
  }
}
