import { inspect } from 'node:util';
import fc from 'fast-check';
import { type Json, mergeInput } from '../../src/json';
import { decodeValue, encodeValue } from '../../src/values';

const stored = (value: unknown) => JSON.parse(JSON.stringify([encodeValue(value, 'input')]))[0] as Json;
// Unlike jest's equality, this takes two invalid dates in a set for the same.
const shown = (value: unknown) => inspect(value, { depth: null });
const nested = (levels: number): unknown => (levels === 0 ? 1 : [nested(levels - 1)]);
const key = fc.oneof(fc.string(), fc.constantFrom('$rich', '$$rich', 'value', '__proto__', 'toJSON'));
const anything = fc.anything({
  key,
  withBigInt: true,
  withDate: true,
  withMap: true,
  withSet: true,
  values: [
    fc.constantFrom(undefined, null, 'Date'),
    fc.double(),
    fc.string({ unit: 'binary' }),
    fc.uint8Array(),
    fc.boolean(),
  ],
});

test('any value comes back as it went in', () => {
  fc.assert(
    fc.property(anything, (value) => expect(shown(decodeValue(stored([value])))).toBe(shown([value]))),
    { seed: 1, numRuns: 2000 },
  );
});

test('plain JSON is stored as it is', () => {
  const json = fc.jsonValue().map((value) => JSON.parse(JSON.stringify(value)) as unknown);
  fc.assert(
    fc.property(json, (value) => expect(stored(value)).toEqual(value)),
    { seed: 2, numRuns: 500 },
  );
});

test('whatever another language sends can be read', () => {
  const marked = fc.record({
    $rich: fc.constantFrom('Date', 'BigInt', 'Map', 'Set', 'URL', 'RegExp', 'Buffer', 'constructor'),
    value: fc.jsonValue(),
  });
  fc.assert(
    fc.property(marked, (value) => expect(decodeValue(value as Json)).toBeDefined()),
    { seed: 3, numRuns: 1000 },
  );
});

test('byte arrays, patterns and addresses keep their kind; other instances become plain data', () => {
  const kept = [Buffer.from('a'), new Uint8Array(2), /a/gi, new URL('https://a.example/'), -0];
  expect(decodeValue(stored(kept))).toEqual(kept);
  class Money {
    cents = 5;
  }
  class Decimal {
    toJSON = () => '0.05';
  }
  expect(decodeValue(stored([new Money(), new Decimal()]))).toEqual([{ cents: 5 }, '0.05']);
});

test.each([
  [{ a: [{ run: () => 1 }] }, 'input.a[0].run is a function'],
  [{ 'odd key': Symbol('x') }, 'input["odd key"] is a symbol'],
  [new Map([[1, Promise.resolve()]]), 'input[0] is of type Promise'],
  [{ failure: new Error('x') }, 'input.failure is of type Error'],
])('what cannot be stored is refused with its path: %#', (value, message) => {
  expect(() => encodeValue(value, 'input')).toThrow(message);
});

test('a toJSON that gives its own object is a cycle', () => {
  class Self {
    toJSON = () => this;
  }
  expect(() => encodeValue(new Self(), 'input')).toThrow('refers to itself');
});

test('64 levels pass and 65 do not; a shared reference is no cycle, but cannot grow without end', () => {
  expect(decodeValue(stored(nested(64)))).toEqual(nested(64));
  expect(() => encodeValue(nested(65), 'input')).toThrow(expect.objectContaining({ limit: 64, actual: 65 }));
  expect(() => encodeValue(Array(1000).fill('x'.repeat(1_000_000)), 'input')).toThrow(
    'over the limit of 1 MiB',
  );
  let doubling: unknown = [];
  for (let level = 0; level < 60; level++) doubling = [doubling, doubling];
  expect(() => encodeValue(doubling, 'input')).toThrow('over the limit of 1 MiB');
});

test('input merges over a plain object, and replaces anything else', () => {
  const merge = (base: unknown, over: unknown) =>
    decodeValue(mergeInput(encodeValue(base, 'a'), encodeValue(over, 'b')));
  expect(merge({ a: 1, $rich: 1 }, { b: new Date(0) })).toEqual({ a: 1, $rich: 1, b: new Date(0) });
  expect([
    merge(new Date(0), { a: 1 }),
    merge({ a: 1 }, new Set()),
    merge([1], [2]),
    merge(1, undefined),
    merge(1, null),
  ]).toEqual([{ a: 1 }, new Set(), [2], 1, null]);
});
