import { inspect } from 'node:util';
import { isPlainObject, typeTag } from '../src/objects';
import { formatPath } from '../src/values';

/**
 * How `actual` departs from a pattern, a line for each difference. An object matches one that has at least
 * its keys, an array one of the same length, a RegExp text, and a function whatever it returns true for.
 * jest's and vitest's `expect.any(...)` and their kin work too.
 */
export function differences(pattern: unknown, actual: unknown, path: PropertyKey[] = []): string[] {
  const [wanted, found] = [pattern, actual].map(listEntries);
  if (isAsymmetric(pattern)) {
    if (pattern.asymmetricMatch(actual)) return [];
  } else if (isPlainObject(pattern) && typeof actual === 'object' && actual !== null) {
    return Object.entries(pattern).flatMap(([key, part]) =>
      differences(part, Reflect.get(actual, key), [...path, key]),
    );
  } else if (wanted && found && typeTag(pattern) === typeTag(actual) && wanted.length === found.length) {
    return wanted.flatMap((part, index) => differences(part, found[index], [...path, index]));
  } else if (matchesLeaf(pattern, actual)) return [];
  return [`${formatPath(path) || 'the value'} is ${show(actual)}, not ${show(pattern)}`];
}

export function matches(pattern: unknown, actual: unknown): boolean {
  return differences(pattern, actual).length === 0;
}

/** One bounded line. */
export function show(value: unknown): string {
  return inspect(value, {
    depth: 5,
    breakLength: Infinity,
    compact: true,
    maxArrayLength: 20,
    maxStringLength: 300,
  });
}

function matchesLeaf(pattern: unknown, actual: unknown): boolean {
  if (typeof pattern === 'function') return Boolean((pattern as (value: unknown) => unknown)(actual));
  const type = typeTag(pattern);
  if (type === 'RegExp' && typeof actual === 'string') return actual.search(pattern as RegExp) >= 0;
  if (type !== typeTag(actual)) return false;
  if (type === 'Date') return Object.is(Number(pattern), Number(actual));
  if (type === 'Uint8Array') return Buffer.compare(pattern as Uint8Array, actual as Uint8Array) === 0;
  if (type === 'URL' || type === 'RegExp') return String(pattern) === String(actual);
  return pattern === actual || Object.is(pattern, actual);
}

function listEntries(value: unknown): unknown[] | undefined {
  return ['Array', 'Map', 'Set'].includes(typeTag(value)) ? [...(value as Iterable<unknown>)] : undefined;
}

function isAsymmetric(value: unknown): value is { asymmetricMatch(other: unknown): boolean } {
  return typeof (value as { asymmetricMatch?: unknown } | null | undefined)?.asymmetricMatch === 'function';
}
