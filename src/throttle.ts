import { checkInteger, rejectUnknownOptions } from './checks';
import { type Duration, parsePositiveDuration } from './duration';
import { invalidOption } from './errors';

/** At most `limit` units at once across all workers; with `key`, that many per key. */
export interface ConcurrencyLimit<Input = unknown> {
  limit: number;
  key?(input: Input): string | number;
}

/** At most `limit` units started in any span of `per`, across all workers; with `key`, per key. */
export interface RateLimit<Input = unknown> extends ConcurrencyLimit<Input> {
  per: Duration;
}

export interface StoredLimits {
  concurrency?: { limit: number; keyed?: boolean };
  rateLimit?: { limit: number; per: number; keyed?: boolean };
}

export type LimitKind = keyof StoredLimits;

/** A gate remembers each permit that is out, and must fit in one history event. */
export const MAX_LIMITS = { concurrency: 2000, rateLimit: 10_000 };

export function checkLimits(limits: { concurrency?: ConcurrencyLimit; rateLimit?: RateLimit }): StoredLimits {
  const { concurrency, rateLimit } = limits;
  const checked: StoredLimits = {};
  if (concurrency !== undefined)
    checked.concurrency = checkLimit(concurrency, 'concurrency', ['limit', 'key']);
  if (rateLimit !== undefined) {
    checked.rateLimit = {
      ...checkLimit(rateLimit, 'rateLimit', ['limit', 'per', 'key']),
      per: parsePositiveDuration(rateLimit.per, 'rateLimit.per'),
    };
  }
  return checked;
}

function checkLimit(
  given: ConcurrencyLimit,
  path: LimitKind,
  known: string[],
): { limit: number; keyed?: boolean } {
  rejectUnknownOptions(given, known, path);
  const limit = checkInteger(given.limit, `${path}.limit`, 1, MAX_LIMITS[path]);
  const { key } = given as { key?: unknown };
  if (key === undefined) return { limit };
  if (typeof key !== 'function') throw invalidOption(`${path}.key`, 'a function of the input', key);
  return { limit, keyed: true };
}
