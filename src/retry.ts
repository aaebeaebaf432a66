import { brand, isBranded } from './brand';
import { checkInteger, ifGiven, rejectUnknownOptions } from './checks';
import { type Duration, MAX_DURATION, parseDuration, parsePositiveDuration } from './duration';
import { invalidOption } from './errors';
import { compact } from './objects';

export interface RetryOptions {
  /** All attempts, the first too. Use 1 where the work must not be repeated. @default 3 */
  maxAttempts?: number;
  /** The wait before the second attempt. @default '1s' */
  initialInterval?: Duration;
  /** Each wait is this many times the one before. @default 2 */
  backoffCoefficient?: number;
  /** The longest wait. @default 100 times `initialInterval` */
  maxInterval?: Duration;
}

export type RetryPolicy = Record<keyof RetryOptions, number>;

export function checkRetry(retry: RetryOptions): Partial<RetryPolicy> {
  rejectUnknownOptions(
    retry,
    ['maxAttempts', 'initialInterval', 'backoffCoefficient', 'maxInterval'],
    'retry',
  );
  const { backoffCoefficient } = retry;
  if (backoffCoefficient !== undefined && !(Number.isFinite(backoffCoefficient) && backoffCoefficient >= 1)) {
    throw invalidOption('retry.backoffCoefficient', 'a number from 1 up', backoffCoefficient);
  }
  return compact({
    maxAttempts: ifGiven(retry.maxAttempts, (n) => checkInteger(n, 'retry.maxAttempts', 1, 2 ** 31 - 1)),
    initialInterval: ifGiven(retry.initialInterval, (d) => parsePositiveDuration(d, 'retry.initialInterval')),
    backoffCoefficient,
    maxInterval: ifGiven(retry.maxInterval, (d) => parsePositiveDuration(d, 'retry.maxInterval')),
  });
}

export function retryPolicy(retry: Partial<RetryPolicy> = {}): RetryPolicy {
  const { maxAttempts = 3, initialInterval = 1000, backoffCoefficient = 2 } = retry;
  const maxInterval = retry.maxInterval ?? Math.min(100 * initialInterval, MAX_DURATION);
  // The two may come from different layers of settings, and Temporal refuses a start above the cap.
  return {
    maxAttempts,
    initialInterval: Math.min(initialInterval, maxInterval),
    backoffCoefficient,
    maxInterval,
  };
}

/** The wait after attempt number `attempt` has failed. */
export function backoffAfter(attempt: number, policy: RetryPolicy): number {
  const grown = policy.initialInterval * policy.backoffCoefficient ** (attempt - 1);
  return Math.ceil(Math.min(grown, policy.maxInterval));
}

/** The wait before the next attempt, or `undefined` where the one that failed is the last. */
export function waitAfterFailure(
  attempt: number,
  policy: RetryPolicy,
  { retryable, retryAfterMs }: { retryable: boolean; retryAfterMs?: number },
): number | undefined {
  if (!retryable || attempt >= policy.maxAttempts) return undefined;
  return Math.max(1, retryAfterMs ?? backoffAfter(attempt, policy));
}

/** Thrown by a handler to name the wait before its next attempt. It spends an attempt like any throw. */
export class RetryAfterError extends Error {
  override name = 'RetryAfterError';
  readonly code: string = 'RETRY_AFTER';
  readonly retryAfterMs: number;

  constructor(message: string, retryAfter: Duration, options?: ErrorOptions) {
    super(message, options);
    this.retryAfterMs = parseDuration(retryAfter, 'retryAfter');
  }
}
brand(RetryAfterError, 'RetryAfterError');

export function isRetryAfter(thrown: unknown): thrown is RetryAfterError {
  return isBranded(thrown, 'RetryAfterError');
}
