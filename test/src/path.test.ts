import fc from 'fast-check';
import { ExecutionUnitsError } from '../../src/errors';
import { MAX_INDEX_GAP, parsePath, readPath, writePath } from '../../src/path';
import { formatPath } from '../../src/values';

describe('readPath', () => {
  const value = {
    a: { b: [{ c: 1 }, null], 'x.y': 2, zero: 0 },
    'flat.key': 3,
    flat: { key: 4 },
    'First Name': 5,
    'odd[': 6,
    byId: new Map([['k', { n: 7 }]]),
    text: 'abc',
  };

  test.each([
    ['a.b[0].c', 1],
    ['a.b.0.c', 1],
    ['a["x.y"]', 2],
    ['flat.key', 3],
    ['["flat"].key', 4],
    ['First Name', 5],
    ['odd[', 6],
    ['byId.k.n', 7],
    ['a.zero', 0],
    ['a.b[1]', null],
    ['a.b.length', 2],
  ])('reads %s', (path, expected) => {
    expect(readPath(value, path)).toBe(expected);
  });

  test.each(['nope', 'a.b[1].c', 'a.b[9]', 'text[0]', 'constructor', '__proto__', 'a.toString', 'byId.size'])(
    'finds nothing at %s',
    (path) => {
      expect(readPath(value, path)).toBeUndefined();
    },
  );

  test.each(['', '.a', 'a.', 'a..b', 'a[', 'a[]', 'a[-1]', 'a[x]', 'a[0]b', 'a.[0]', 'a["\\q"]', 7])(
    'refuses the path %j',
    (path) => {
      expect(() => readPath(value, path as string)).toThrow(/"path" cannot be .* a\.b\[0\]\.c/);
    },
  );
});

describe('writePath', () => {
  test('creates objects and arrays, and keeps what is there', () => {
    const target = { a: { kept: 1, empty: null }, 'flat.key': 1, byId: new Map() };
    writePath(target, 'a.list[0].c', 2);
    writePath(target, 'a.empty.d', 3);
    writePath(target, 'flat.key', 4);
    writePath(target, 'byId.k.n', 5);
    expect(target).toEqual({
      a: { kept: 1, list: [{ c: 2 }], empty: { d: 3 } },
      'flat.key': 4,
      byId: new Map([['k', { n: 5 }]]),
    });
  });

  test.each(['__proto__.polluted', 'constructor.prototype.polluted'])('takes %s as plain keys', (path) => {
    const target = {};
    writePath(target, path, true);
    expect(readPath(JSON.parse(JSON.stringify(target)), path)).toBe(true);
    expect('polluted' in target).toBe(false);
  });

  test.each([
    ['n.x', 'n is 5'],
    ['list.length', 'list is an array'],
    ['when.x', 'when is a Date'],
    [`fresh.ids[${MAX_INDEX_GAP + 1}]`, 'over the limit of 10000'],
    [`fresh${'.a'.repeat(64)}`, 'more than 64 steps'],
  ])('refuses %s and changes nothing', (path, message) => {
    const make = () => ({ n: 5, list: [1], when: new Date(0) });
    const target = make();
    expect(() => writePath(target, path, 0)).toThrow(message);
    expect(target).toEqual(make());
  });

  test('appends to an array of any length', () => {
    const list = Array.from({ length: 3 * MAX_INDEX_GAP }, () => 0);
    writePath(list, `[${list.length}]`, 1);
    expect(list.at(-1)).toBe(1);
  });
});

describe('fuzzed', () => {
  const runs = { seed: 7, numRuns: 1000 };
  const key = fc.oneof(
    fc.string({ unit: 'binary' }),
    fc.constantFrom('__proto__', 'constructor', 'a.b', '0'),
  );
  const steps = fc.array(fc.oneof(key, fc.nat(20)), { maxLength: 10 }).map((rest) => ['root', ...rest]);

  test('a path that an error prints leads to the same place', () => {
    fc.assert(
      fc.property(steps, fc.jsonValue(), (written, value) => {
        const path = formatPath(written);
        const target = {};
        writePath(target, path, value);
        expect(parsePath(path)).toEqual(written);
        expect(written.reduce((holder: any, step) => holder[step], target)).toBe(value);
        expect(readPath(target, path)).toBe(value);
      }),
      runs,
    );
  });

  test('any text is either written and read back, or refused with the target intact', () => {
    const piece = fc.constantFrom('a', 'b', '.', '.', '[', ']', '[0]', '["a"]', '"', '\\', '9', '__proto__');
    const holder = fc.dictionary(fc.constantFrom('a', 'b'), fc.jsonValue());
    fc.assert(
      fc.property(fc.string({ unit: piece, maxLength: 6 }), holder, (path, sample) => {
        const before = JSON.stringify(sample);
        const target = JSON.parse(before);
        try {
          writePath(target, path, 'mark');
        } catch (error) {
          expect(error).toBeInstanceOf(ExecutionUnitsError);
          expect(JSON.stringify(target)).toBe(before);
          return;
        }
        expect(readPath(target, path)).toBe('mark');
        expect(Object.keys(Object.prototype)).toEqual([]);
      }),
      runs,
    );
  });
});
