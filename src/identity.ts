import { sha256 } from '@noble/hashes/sha2';
import { bytesToHex } from '@noble/hashes/utils';
import { invalidOption } from './errors';
import { checkLength, cutText, MAX_ID_LENGTH } from './limits';

/** Starts the names of the library's own workflows, activities and task queues. */
export const RESERVED_PREFIX = 'execution-units:';

const MAX_NAME_LENGTH = 255;

/** Temporal's SQL stores keep these characters but never find them again, or lose the whole row. */
const UNSEARCHABLE = /["'\\\p{Cc}\p{Cs}]/gu;

export function sha256Hex(text: string): string {
  // UTF-8 turns every lone surrogate into U+FFFD; 0xFF, which it never emits, keeps such texts apart.
  const utf8 = new TextEncoder();
  const bytes = /\p{Cs}/u.test(text)
    ? Uint8Array.of(0xff, ...utf8.encode(JSON.stringify(text)))
    : utf8.encode(text);
  return bytesToHex(sha256(bytes));
}

export function idForReference(referenceId: string): string {
  return idFor('ref', referenceId);
}

/** An id that Temporal can store and find, for any text. It shows the text where that is safe. */
export function idFor(kind: 'ref' | 'schedule', text: string): string {
  const readable = /^[A-Za-z0-9_.:/-]+$/.test(text) && text.length <= MAX_ID_LENGTH;
  return readable ? `${kind}:${text}` : `${kind}#${sha256Hex(text)}`;
}

/** Whether a workflow could have this id. Postgres stalls on those that none can have. */
export function isPossibleId(id: string): boolean {
  return id !== '' && Array.from(id).length <= MAX_NAME_LENGTH && !/[\0\p{Cs}]/u.test(id);
}

export function unitName(prefix: string, uuid: string): string {
  return `${cutText(prefix, MAX_NAME_LENGTH - uuid.length - 1)}_${uuid}`;
}

/** The form in which an id is indexed: itself where that is safe, so that the Web UI finds it too. */
export function toKeyword(text: string): string {
  const safe = text.search(UNSEARCHABLE) === -1 && !text.startsWith('#') && text.length <= MAX_NAME_LENGTH;
  return safe ? text : `#${sha256Hex(text)}`;
}

/** The form in which a name is indexed. It keeps prefixes, but is lossy: check matches against the memo. */
export function toPrefixKeyword(text: string): string {
  return text.replace(UNSEARCHABLE, '\uFFFD');
}

/** Checks a name that Temporal stores as it is: of a handler, an event type or a task queue. */
export function checkName(value: unknown, path: string): string {
  const name = checkLength(value, path);
  if (name.search(UNSEARCHABLE) !== -1 || name !== name.trim() || name === '*') {
    throw invalidOption(
      path,
      'a name other than "*" with no quotes, backslashes, control characters or outer spaces',
      name,
    );
  }
  if (name.startsWith(RESERVED_PREFIX) || name.startsWith('__temporal')) {
    throw invalidOption(path, `a name that does not start with "${RESERVED_PREFIX}" or "__temporal"`, name);
  }
  return name;
}
