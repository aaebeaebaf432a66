// Where Temporal's time-skipping server differs from a real one.

import { temporal } from '@temporalio/proto';
import type { Gateway } from '../client/gateway';
import { GrpcCode, hasCode } from '../client/grpc-errors';
import { fromMilliseconds, type PendingActivity, type RunRef, toMilliseconds } from '../client/wire';
import { ExecutionUnitsError } from '../src/errors';
import { backoffAfter, retryPolicy } from '../src/retry';

/** The server's own answer names only a gRPC method. */
export function explainMissingCalls(gateway: Gateway): void {
  const call = gateway.call.bind(gateway);
  gateway.call = (role, send, options) =>
    call(role, send, options).catch((cause: unknown) => {
      const isKnownGap =
        hasCode(cause, GrpcCode.UNIMPLEMENTED) && /\/(List|Count|\w+Schedule)/.test((cause as Error).message);
      if (!isKnownGap) throw cause;
      throw new ExecutionUnitsError(
        'SETUP',
        'The server that skips time has no search index and no schedules.',
        {
          hint: 'Use kit.submitted() and client.get(), or start the kit without "skipTime".',
          cause,
        },
      );
    });
}

/**
 * The server calls an activity in backoff "started", and does not say when it is due. This makes
 * the gateway's descriptions say what a real server's would, for records, steering and `drain` alike.
 */
export function revealBackoff(gateway: Gateway): void {
  const describe = gateway.describe.bind(gateway);
  gateway.describe = async (run) => {
    const description = await describe(run);
    for (const activity of description?.pendingActivities ?? []) {
      const failedAt = toMilliseconds(activity.lastAttemptCompleteTime);
      if (failedAt === undefined || failedAt < (toMilliseconds(activity.lastStartedTime) ?? 0)) continue;
      activity.state = temporal.api.enums.v1.PendingActivityState.PENDING_ACTIVITY_STATE_SCHEDULED;
      activity.nextAttemptScheduleTime = fromMilliseconds(failedAt + (await waitOf(gateway, run, activity)));
    }
    return description;
  };
}

async function waitOf(gateway: Gateway, run: RunRef, activity: PendingActivity): Promise<number> {
  const asked = toMilliseconds(activity.lastFailure?.applicationFailureInfo?.nextRetryDelay);
  if (asked !== undefined) return asked;
  const policy = (await gateway.history(run))
    ?.map((event) => event.activityTaskScheduledEventAttributes)
    .findLast((scheduled) => scheduled?.activityId === activity.activityId)?.retryPolicy;
  return backoffAfter(
    (activity.attempt ?? 2) - 1,
    retryPolicy({
      initialInterval: toMilliseconds(policy?.initialInterval),
      backoffCoefficient: policy?.backoffCoefficient ?? undefined,
      maxInterval: toMilliseconds(policy?.maximumInterval),
    }),
  );
}
