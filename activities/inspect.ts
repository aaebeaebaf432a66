import type { Gateway } from '../client/gateway';
import { unlessMissing } from '../client/grpc-errors';
import { pauseActivity } from '../client/steering';
import { isRunning, type PendingActivity, type RunRef, toMilliseconds } from '../client/wire';
import { LOST_ATTEMPT } from '../src/journal';
import type { PendingAttempt } from '../src/protocol';
import type { Journal } from '../src/stored';

/** For the difference between this machine's clock and the server's. */
const CLOCK_MARGIN = 1000;

/** Reads where a unit's activity stands, after pausing it if asked to. */
export async function inspectAttempt(
  gateway: Gateway,
  run: RunRef,
  activityId: string,
  pause: boolean,
): Promise<PendingAttempt | undefined> {
  const find = async (): Promise<PendingActivity | undefined> =>
    (await gateway.describe(run))?.pendingActivities?.find((activity) => activity.activityId === activityId);
  if (pause) await pauseActivity(gateway, run, activityId);
  let pending = await find();
  if (pending?.paused && isRunning(pending) && isOverdue(pending)) {
    await failAttempt(gateway, run, activityId);
    pending = await find();
  }
  if (!pending) return undefined;

  const [heartbeat] = (await gateway.converter.decode(pending.heartbeatDetails)) as [Journal?];
  const { retryAt: promised = 0, ...journal } = heartbeat ?? { attempts: [] };
  const scheduled = toMilliseconds(pending.nextAttemptScheduleTime ?? pending.scheduledTime) ?? 0;
  const attempt = pending.attempt ?? 1;
  return {
    running: isRunning(pending),
    attempt,
    journal: heartbeat && journal,
    retryAt: attempt > 1 ? Math.max(promised, scheduled) : undefined,
  };
}

/** Temporal runs no timers for a paused activity, so an attempt whose worker died would never end. */
function isOverdue({ lastStartedTime, lastHeartbeatTime, activityOptions }: PendingActivity): boolean {
  const startedAt = toMilliseconds(lastStartedTime) ?? Infinity;
  const heardAt = Math.max(startedAt, toMilliseconds(lastHeartbeatTime) ?? 0);
  const deadline = Math.min(
    heardAt + (toMilliseconds(activityOptions?.heartbeatTimeout) ?? Infinity),
    startedAt + (toMilliseconds(activityOptions?.startToCloseTimeout) ?? Infinity),
  );
  return Date.now() > deadline + CLOCK_MARGIN;
}

async function failAttempt(gateway: Gateway, run: RunRef, activityId: string): Promise<void> {
  const failure = { message: LOST_ATTEMPT.message, applicationFailureInfo: { type: LOST_ATTEMPT.type } };
  const request = { namespace: gateway.namespace, identity: gateway.identity, ...run, activityId, failure };
  await unlessMissing(
    gateway.call('write', ({ workflowService }) => workflowService.respondActivityTaskFailedById(request)),
  );
}
