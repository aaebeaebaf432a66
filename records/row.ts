import { invalidOption } from '../src/errors';
import { isPlainObject, sameJson, typeTag } from '../src/objects';

export type RowId = string | number;

export type Row = Record<string, unknown>;

export function checkRowId(id: unknown, path = 'id'): RowId {
  if ((typeof id === 'string' && id !== '') || Number.isFinite(id)) return id as RowId;
  if (typeof id === 'bigint') return id.toString();
  throw invalidOption(path, "a row's id, as text or a number", id);
}

export function checkIds(ids: unknown): RowId[] {
  if (typeof ids !== 'object' || ids === null || !(Symbol.iterator in ids))
    throw invalidOption('ids', 'an array', ids);
  return Array.from(ids as Iterable<unknown>, (id) => checkRowId(id, 'ids'));
}

/** Each id once, whether it is given as `7` or as `'7'`. */
export function distinctIds(ids: unknown): RowId[] {
  return [...new Map(checkIds(ids).map((id) => [String(id), id])).values()];
}

/** A copy that shares no JSON, array or date with the original, so that changes in place can be seen. */
export function copyRow(row: Row): Row {
  return Object.fromEntries(Object.entries(row).map(([column, value]) => [column, copyValue(value)]));
}

function copyValue(value: unknown): unknown {
  if (typeof value !== 'object') return value;
  if (Array.isArray(value)) return value.map(copyValue);
  if (typeTag(value) === 'Date') return new Date(value as Date);
  return isPlainObject(value) ? copyRow(value) : value;
}

/** Whether two values are the same once stored. Drivers give `100` back as `'100.00'`, and `true` as `1`. */
export function sameValue(left: unknown, right: unknown): boolean {
  if (Object.is(left, right)) return true;
  if (left == null || right == null) return left == null && right == null;
  const [a, b] = [comparable(left), comparable(right)];
  if (typeof a === 'object' && typeof b === 'object') return sameJson(a, b);
  if (typeof a === 'number' || typeof b === 'number') return a !== '' && b !== '' && Number(a) === Number(b);
  return a === b;
}

function comparable(value: unknown): unknown {
  if (typeof value === 'bigint') return value.toString();
  if (typeof value === 'boolean') return Number(value);
  if (typeTag(value) === 'Date') return (value as Date).toJSON();
  const bytes = asBytes(value);
  return bytes ? bytes.toString('base64') : value;
}

export function asBytes(value: unknown): Buffer | undefined {
  if (typeTag(value) === 'ArrayBuffer') return Buffer.from(value as ArrayBuffer);
  return typeTag(value) === 'Uint8Array' ? Buffer.from(value as Uint8Array) : undefined;
}
