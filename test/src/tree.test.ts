import fc from 'fast-check';
import { treeRows } from '../../src/tree';

const outline = (...links: [string, string?][]) =>
  treeRows(links.map(([id, parentId]) => ({ id, parentId }))).map(
    ({ id, unit, depth, last }) => `${' '.repeat(depth)}${id}${unit ? '' : '?'}${last ? '.' : ''}`,
  );

test('children follow their parent, in the order given', () => {
  expect(outline(['a'], ['b', 'a'], ['z'], ['c', 'a'], ['d', 'b'])).toEqual(['a', ' b', '  d.', ' c.', 'z.']);
});

test('a child may come before its parent', () => {
  expect(outline(['b', 'a'], ['a'])).toEqual(['a.', ' b.']);
});

test('children of a parent that was never submitted share a placeholder', () => {
  expect(outline(['b', 'a'], ['c', 'a'])).toEqual(['a?.', ' b', ' c.']);
});

test('a loop of parents is cut', () => {
  expect(outline(['a', 'b'], ['b', 'a'], ['c', 'c'])).toEqual(['a', ' b.', 'c.']);
});

test('a line of 100,000 descendants does not overflow the stack', () => {
  const units = Array.from({ length: 100_000 }, (_, n) => ({ id: `${n + 1}`, parentId: `${n}` }));
  expect(treeRows(units).at(-1)).toMatchObject({ id: '100000', depth: 100_000 });
});

test('whatever the links, each unit appears once and below its own parent', () => {
  const id = fc.nat(12).map(String);
  const unit = fc.record({ id, parentId: fc.option(id, { nil: undefined }) });
  fc.assert(
    fc.property(fc.uniqueArray(unit, { selector: (u) => u.id }), (units) => {
      const rows = treeRows(units);
      expect(rows.flatMap((row) => row.unit?.id ?? []).sort()).toEqual(units.map((u) => u.id).sort());
      rows.forEach((row, index) => {
        const above = rows.slice(0, index).findLast(({ depth }) => depth < row.depth);
        if (row.depth > 0) expect(above?.id).toBe(row.unit?.parentId);
      });
    }),
    { seed: 3, numRuns: 500 },
  );
});
