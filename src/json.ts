import { isPlainObject } from './objects';

/** A user's value in its stored form: see `values.ts`. Workflows pass it on and never decode it. */
export type Json = null | boolean | number | string | Json[] | { [key: string]: Json };

/** Marks an object that stands for a value which JSON lacks: `{ "$rich": "Date", "value": "2030-…" }`. */
export const RICH_KEY = '$rich';

export const STORED_UNDEFINED: Json = { [RICH_KEY]: 'undefined' };

/** Whether a stored value is one of the user's plain objects. */
export function isStoredObject(value: Json | undefined): value is Record<string, Json> {
  return isPlainObject(value) && !Object.hasOwn(value, RICH_KEY);
}

/** Merges key by key where both are plain objects; otherwise `over` replaces `base`. */
export function mergeInput(base: Json | undefined, over: Json | undefined): Json | undefined {
  if (over === undefined) return base;
  return isStoredObject(base) && isStoredObject(over) ? { ...base, ...over } : over;
}
