import { cutText, jsonBytes } from './limits';
import { compact } from './objects';
import type { UnitError } from './result';
import type { Journal, StoredAttempt, StoredLogLine } from './stored';

/** The stored log lines of all attempts of one unit. */
export const MAX_LOG_BYTES = 64 * 1024;
const MAX_ATTEMPTS_KEPT = 100;
const MAX_ERROR_BYTES = 64 * 1024;
const BRIEF_MESSAGE_LENGTH = 200;

/** A small bound for the memo, which Temporal copies into every row of a list. */
export const MEMO_LOG_BYTES = 16 * 1024;

export function emptyJournal(): Journal {
  return { attempts: [] };
}

/** Holds a journal to its bounds. Old stacks go first; each attempt keeps a fair share of the log. */
export function boundJournal(journal: Journal, logBytes = MAX_LOG_BYTES): Journal {
  const kept = journal.attempts.slice(-MAX_ATTEMPTS_KEPT);
  const shares = fairShares(
    kept.map(({ logs }) => jsonBytes(logs)),
    logBytes,
  );
  let errorBytes = 0;
  const attempts = kept.map((attempt, index) => trimLogs(attempt, shares[index] ?? 0)).reverse();
  const bounded = attempts.map((attempt) => {
    errorBytes += jsonBytes(attempt.error);
    const isOver = errorBytes > Math.min(MAX_ERROR_BYTES, logBytes) && attempt !== attempts[0];
    return attempt.error && isOver ? { ...attempt, error: briefError(attempt.error) } : attempt;
  });
  return { ...journal, attempts: bounded.reverse() };
}

export function briefError({ type, message }: UnitError): UnitError {
  return { type, message: cutText(message, BRIEF_MESSAGE_LENGTH) };
}

/** Splits `total` evenly, passing on what the modest do not need. */
function fairShares(wants: number[], total: number): number[] {
  const shares = [...wants];
  const ascending = wants.map((want, index) => ({ want, index })).sort((a, b) => a.want - b.want);
  let left = total;
  ascending.forEach(({ want, index }, rank) => {
    shares[index] = Math.min(want, Math.floor(left / (wants.length - rank)));
    left -= shares[index];
  });
  return shares;
}

/** Keeps the latest lines, since those before a failure tell the most. */
export function trimLogs(attempt: StoredAttempt, bytes: number): StoredAttempt {
  if (!attempt.logs) return attempt;
  const logs: StoredLogLine[] = [];
  let used = 1;
  for (const line of [...attempt.logs].reverse()) {
    used += jsonBytes(line) + 1;
    if (used > bytes) break;
    logs.push(line);
  }
  const dropped = (attempt.droppedLogs ?? 0) + attempt.logs.length - logs.length;
  return compact({ ...attempt, logs: logs.reverse(), droppedLogs: dropped || undefined });
}

export const LOST_ATTEMPT: UnitError = {
  type: 'HeartbeatTimeout',
  message:
    'The attempt sent no heartbeat within "heartbeatTimeout": its worker died, or the handler blocked the event loop.',
};

/** Gives each of the first `ended` attempts an entry with an error, also those that died without a word. */
export function accountFor(journal: Journal, ended: number, error = LOST_ATTEMPT): Journal {
  const first = Math.max(1, ended - MAX_ATTEMPTS_KEPT + 1);
  const attempts = Array.from({ length: ended - first + 1 }, (_, index) => {
    const attempt = first + index;
    const known = journal.attempts.find((entry) => entry.attempt === attempt);
    return { attempt, ...known, error: known?.error ?? (attempt === ended ? error : LOST_ATTEMPT) };
  });
  return { ...journal, attempts };
}
