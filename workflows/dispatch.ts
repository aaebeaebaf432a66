// Runs a handler's activity, which Temporal retries, until it answers or the unit is steered.

import {
  ActivityFailure,
  ApplicationFailure,
  CancelledFailure,
  condition,
  scheduleActivity,
  scheduleLocalActivity,
  TimeoutFailure,
  workflowInfo,
} from '@temporalio/workflow';
import { formatDuration, MAX_DURATION } from '../src/duration';
import { accountFor, LOST_ATTEMPT } from '../src/journal';
import { DEFAULT_HEARTBEAT_TIMEOUT, DEFAULT_TIMEOUT, effectiveOptions } from '../src/options';
import { priorityBand } from '../src/priority';
import type { AttemptCall, AttemptFailure, AttemptReport, PendingAttempt, Tally } from '../src/protocol';
import type { UnitError } from '../src/result';
import { backoffAfter, retryPolicy } from '../src/retry';
import type { Journal, StoredOptions } from '../src/stored';
import { timeoutError, toUnitError } from '../src/unit-error';
import type { UnitRun } from './run';
import { ask } from './services';
import type { Job } from './state';
import { Task } from './task';

/** The activity ended without a report: for good, or with the next attempt still to come. */
export type Setback = Tally & ({ kind: 'failed' } | { kind: 'interrupted'; retryAt?: number });

/** The worker times an attempt out itself, which keeps its logs. Temporal's limit is for when it cannot. */
const TIMEOUT_GRACE = 2000;

/** Each inline attempt adds to the history, so a long series goes on as an ordinary activity. */
const MAX_INLINE_ATTEMPTS = 10;

export async function dispatch(run: UnitRun, job: Job, call: AttemptCall): Promise<AttemptReport | Setback> {
  const isInline =
    call.role === 'plan' ||
    (job.unit.inline === true && job.taskQueue === undefined && job.attempts < MAX_INLINE_ATTEMPTS);
  return isInline ? dispatchInline(run, job, call) : dispatchQueued(run, job, call);
}

async function dispatchInline(run: UnitRun, job: Job, call: AttemptCall): Promise<AttemptReport | Setback> {
  const task = new Task(() =>
    scheduleLocalActivity<AttemptReport>(job.unit.handler, [job.unit.input, call], {
      startToCloseTimeout: call.role === 'plan' ? DEFAULT_TIMEOUT : serverTimeout(effectiveOptions(job.unit)),
      retry: { maximumAttempts: 1 },
      cancellationType: 'WAIT_CANCELLATION_COMPLETED',
    }),
  );
  await condition(() => task.isDone() || run.isCancelled());
  const settled = await task.cancel();
  if (settled.status === 'fulfilled') return settled.value;
  if (detailsOf(settled.reason)?.cancelled) await condition(() => run.isCancelled());
  return readFailure(job, settled.reason, job.attempts + 1);
}

async function dispatchQueued(run: UnitRun, job: Job, call: AttemptCall): Promise<AttemptReport | Setback> {
  const options = effectiveOptions(job.unit);
  const policy = retryPolicy(options.retry);
  const priorityKey = priorityBand(options.priority);
  const { reschedules } = run;
  const activityId = `${workflowInfo().historyLength}-${run.steerings}`;
  const task = new Task(() =>
    scheduleActivity<AttemptReport>(job.unit.handler, [job.unit.input, call], {
      activityId,
      startToCloseTimeout: serverTimeout(options),
      heartbeatTimeout: options.heartbeatTimeout ?? DEFAULT_HEARTBEAT_TIMEOUT,
      retry: {
        maximumAttempts: policy.maxAttempts - job.attempts,
        initialInterval: backoffAfter(job.attempts + 1, policy),
        backoffCoefficient: policy.backoffCoefficient,
        maximumInterval: policy.maxInterval,
      },
      taskQueue: job.taskQueue,
      priority: { priorityKey },
      // An eager activity skips the queue, so a low priority must not be one; nor a unit that seeks another worker.
      allowEagerDispatch: priorityKey <= priorityBand() && job.unknownSince === undefined,
      cancellationType: 'WAIT_CANCELLATION_COMPLETED',
    }),
  );

  await run.wait(() => task.isDone());
  const pending = task.isDone() ? undefined : await awaitStandstill(run, task, activityId);
  const settled = await task.cancel();
  if (settled.status === 'fulfilled') return settled.value;
  if (!pending || detailsOf(settled.reason)) return readFailure(job, settled.reason, policy.maxAttempts);
  const attempts = job.attempts + pending.attempt - (pending.running ? 0 : 1);
  const journal = accountFor(pending.journal ?? job.journal, attempts);
  // A new time takes the place of the backoff.
  return {
    kind: 'interrupted',
    attempts,
    journal,
    retryAt: run.reschedules === reschedules ? pending.retryAt : undefined,
  };
}

/**
 * Cancelling an activity would abort a running attempt and lose the count of attempts. So it is first
 * paused, and cancelled only once it stands still and its state has been read. It is never unpaused.
 */
async function awaitStandstill(
  run: UnitRun,
  task: Task<AttemptReport>,
  activityId: string,
): Promise<PendingAttempt | undefined> {
  const since = Date.now();
  let pending: PendingAttempt | undefined;
  while (!task.isDone()) {
    const { steerings } = run;
    const isCancelled = run.isCancelled();
    const seen = await ask('inspectAttempt', activityId, !isCancelled);
    pending = isCancelled || seen?.running === false ? (seen ?? pending) : undefined;
    if (seen?.running === false) break;
    if (isCancelled) void task.cancel();
    // The interval has no cap, since this run cannot continue as new while its activity lasts.
    const interval = Math.ceil((Date.now() - since) / 4) + 250;
    if (run.steerings === steerings) await run.wait(() => task.isDone(), interval);
  }
  return pending;
}

function serverTimeout({ timeout = DEFAULT_TIMEOUT }: StoredOptions): number {
  return Math.min(timeout + TIMEOUT_GRACE, MAX_DURATION);
}

function causeOf(thrown: unknown): unknown {
  return thrown instanceof ActivityFailure ? thrown.cause : thrown;
}

function detailsOf(thrown: unknown): AttemptFailure | undefined {
  const cause = causeOf(thrown);
  const isOurs = cause instanceof ApplicationFailure || cause instanceof CancelledFailure;
  const details = isOurs ? (cause.details?.[0] as Partial<AttemptFailure> | undefined) : undefined;
  return details?.journal ? (details as AttemptFailure) : undefined;
}

/** `lastAllowed` is the number of the attempt after which Temporal gave up, where the worker did not say. */
function readFailure(job: Job, thrown: unknown, lastAllowed: number): Setback {
  const details = detailsOf(thrown);
  if (details) {
    const { retryIn, cancelled, ...tally } = details;
    return retryIn === undefined
      ? { kind: 'failed', ...tally }
      : { kind: 'interrupted', ...tally, retryAt: Date.now() + retryIn };
  }
  const cause = causeOf(thrown);
  if (cause instanceof CancelledFailure)
    return { kind: 'interrupted', attempts: job.attempts, journal: job.journal };
  const timedOut = cause instanceof TimeoutFailure ? cause : undefined;
  const error = timedOut ? describeTimeout(timedOut, effectiveOptions(job.unit)) : toUnitError(cause);
  const journal = (timedOut?.lastHeartbeatDetails as Journal | undefined) ?? job.journal;
  return { kind: 'interrupted', attempts: lastAllowed, journal: accountFor(journal, lastAllowed, error) };
}

function describeTimeout({ timeoutType }: TimeoutFailure, options: StoredOptions): UnitError {
  if (timeoutType !== 'HEARTBEAT') return timeoutError(options.timeout ?? DEFAULT_TIMEOUT);
  const limit = formatDuration(options.heartbeatTimeout ?? DEFAULT_HEARTBEAT_TIMEOUT);
  return { ...LOST_ATTEMPT, message: `${LOST_ATTEMPT.message} It timed out after ${limit}.` };
}
