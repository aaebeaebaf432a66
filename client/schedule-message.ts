// A declaration, to and from the schedule that Temporal stores.

import { temporal } from '@temporalio/proto';
import { applyDefinition } from '../src/definition';
import { unreadableFormat } from '../src/errors';
import type { Json } from '../src/json';
import { compact, isPlainObject, sameJson } from '../src/objects';
import { effectiveOptions } from '../src/options';
import { priorityBand } from '../src/priority';
import { type Declaration, runIdPrefix, scheduleIdFor } from '../src/schedule';
import { FORMAT_VERSION, type UnitSettings } from '../src/stored';
import { keyIdOf } from './encryption';
import type { Gateway } from './gateway';
import { unlessMissing } from './grpc-errors';
import type { ClientInternals } from './internals';
import { toScheduleSpec } from './schedule-spec';
import { fromMilliseconds } from './wire';

export type ScheduleMessage = temporal.api.schedule.v1.ISchedule;
export type ScheduleDescription = temporal.api.workflowservice.v1.IDescribeScheduleResponse;

const { ScheduleOverlapPolicy } = temporal.api.enums.v1;

// Temporal's other policies would let a firing that is not due cancel a run, or take the place of one.
const OVERLAP = {
  skip: ScheduleOverlapPolicy.SCHEDULE_OVERLAP_POLICY_SKIP,
  queue: ScheduleOverlapPolicy.SCHEDULE_OVERLAP_POLICY_BUFFER_ALL,
  allow: ScheduleOverlapPolicy.SCHEDULE_OVERLAP_POLICY_ALLOW_ALL,
};

export function describeSchedule(
  gateway: Gateway,
  scheduleId: string,
): Promise<ScheduleDescription | undefined> {
  const request = { namespace: gateway.namespace, scheduleId };
  return unlessMissing(
    gateway.call('read', ({ workflowService }) => workflowService.describeSchedule(request)),
  );
}

export async function toMessage(
  client: ClientInternals,
  { schedule, unit }: Declaration,
): Promise<ScheduleMessage> {
  const { spec, filter } = toScheduleSpec(schedule.timing, Date.now());
  const { handler, input, ...behaviour } = unit;
  // Without a name, each run names and indexes itself.
  const settings: UnitSettings = {
    v: FORMAT_VERSION,
    ...behaviour,
    schedule: compact({ ...schedule, filter }),
  };
  // A worker applies a definition as it stands at each run. Only the queue has to be known before that.
  const definition = unit.plan ? undefined : client.control.get('definition', handler);
  const { taskQueue = client.taskQueue } = effectiveOptions(
    definition ? applyDefinition(unit, definition) : unit,
  );
  return {
    spec,
    policies: { overlapPolicy: OVERLAP[schedule.overlap], catchupWindow: fromMilliseconds(schedule.catchUp) },
    action: {
      startWorkflow: {
        // Temporal appends the time of the firing.
        workflowId: `${runIdPrefix(scheduleIdFor(schedule.name))}run`,
        workflowType: { name: handler },
        taskQueue: { name: taskQueue },
        input: await client.gateway.converter.encode([input, settings]),
        priority: { priorityKey: priorityBand(effectiveOptions(unit).priority) },
      },
    },
  };
}

/** Gives `undefined` for a schedule that something else has made. */
export async function fromMessage(
  { converter }: Gateway,
  message: ScheduleMessage | null | undefined,
): Promise<(Declaration & { taskQueue: string }) | undefined> {
  const start = message?.action?.startWorkflow;
  const [input, settings] = (await converter.decode(start?.input)) as [Json?, unknown?];
  if (!isPlainObject(settings)) return undefined;
  if (Number(settings.v) > FORMAT_VERSION) throw unreadableFormat('A schedule', settings.v);
  const { v, schedule, ...behaviour } = settings as unknown as UnitSettings;
  const unit = compact({ ...behaviour, handler: start?.workflowType?.name ?? '', input });
  return schedule && { schedule, unit, taskQueue: start?.taskQueue?.name ?? '' };
}

/** It also notices an edit in the Web UI, and a new encryption key. */
export async function isSameSchedule(
  gateway: Gateway,
  stored: ScheduleMessage,
  wanted: ScheduleMessage,
): Promise<boolean> {
  if (!sameJson(outline(stored), outline(wanted))) return false;
  // Encryption gives other bytes each time.
  return sameJson(await fromMessage(gateway, stored), await fromMessage(gateway, wanted));
}

/** All but the arguments, in a form that is the same before and after Temporal has stored it. */
function outline({ spec, policies, action }: ScheduleMessage): unknown {
  const { Schedule } = temporal.api.schedule.v1;
  const plain = Schedule.toObject(Schedule.fromObject({ spec, policies }), { defaults: true, longs: Number });
  return { plain, keys: action?.startWorkflow?.input?.payloads?.map(keyIdOf) };
}
