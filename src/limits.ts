import { checkText } from './checks';
import { LimitError } from './errors';

const MIB = 1024 * 1024;

/** An input or a result, as stored. */
export const MAX_VALUE_BYTES = MIB;
/** What travels in one history event. Temporal allows 2 MiB; the rest is for our own fields. */
export const MAX_MESSAGE_BYTES = 1.5 * MIB;
export const MAX_VALUE_DEPTH = 64;
/** In code points. Postgres keeps ids and keywords in columns of 255. */
export const MAX_ID_LENGTH = 200;
export const MAX_DESCRIPTION_LENGTH = 2000;

export const TOO_LARGE_HINT = 'Keep large data elsewhere, and pass its key.';

const utf8 = new TextEncoder();

export function jsonBytes(value: unknown): number {
  return value === undefined ? 0 : utf8.encode(JSON.stringify(value)).length;
}

export function checkSize(value: unknown, what: string, limit: number, hint = TOO_LARGE_HINT): void {
  const actual = jsonBytes(value);
  if (actual <= limit) return;
  const rounded = limit >= MIB ? `${limit / MIB} MiB` : `${limit / 1024} KiB`;
  throw new LimitError(
    `The size of ${what} is ${actual} bytes, over the limit of ${rounded} (${limit} bytes).`,
    {
      hint,
      limit,
      actual,
    },
  );
}

export function checkLength(value: unknown, path: string, limit = MAX_ID_LENGTH): string {
  const text = checkText(value, path);
  const actual = text.length <= limit ? text.length : Array.from(text).length;
  if (actual <= limit) return text;
  throw new LimitError(`"${path}" has ${actual} characters, over the limit of ${limit}.`, {
    hint: 'Shorten it.',
    limit,
    actual,
  });
}

/** Cuts text to `length` UTF-16 units without splitting a surrogate pair. */
export function cutText(text: string, length: number): string {
  return text.length <= length ? text : text.slice(0, length).replace(/[\uD800-\uDBFF]$/, '');
}
