import type { Catalog } from '../catalog';
import type { Table } from '../table';
import { type Amendment, type Insert, PendingRow, type Write } from './unit-of-work';

/** Rows of one table that can be written together. */
export type Step =
  | { kind: 'insert'; table: Table; writes: Insert[] }
  | { kind: Amendment['kind']; table: Table; writes: Amendment[] };

/** Orders writes so that each finds the rows that it refers to, and none that it replaces. */
export function planSteps(catalog: Catalog, writes: readonly Write[]): Step[] {
  const inserts = writes.filter((write) => write.kind === 'insert');
  const amendments = writes.filter((write) => write.kind !== 'insert');
  const stepsOf = (kind: Amendment['kind']): Step[] =>
    catalog.parentsFirst
      .map((table) => ({
        kind,
        table,
        writes: amendments.filter((write) => write.kind === kind && write.table === table.name),
      }))
      .filter((step) => step.writes.length > 0);

  const deletes = stepsOf('delete').reverse();
  const replaced = replacedTables(catalog, inserts, amendments);
  return [
    ...deletes.filter(({ table }) => replaced.has(table)),
    ...insertSteps(catalog, inserts),
    ...stepsOf('undelete'),
    ...stepsOf('update'),
    ...deletes.filter(({ table }) => !replaced.has(table)),
  ];
}

/** A row waits for a link into its own table by `level`, and for one into a later table by `pass`. */
interface Position {
  pass: number;
  rank: number;
  level: number;
}

function compare(a: Position, b: Position): number {
  return a.pass - b.pass || a.rank - b.rank || a.level - b.level;
}

function insertSteps(catalog: Catalog, inserts: readonly Insert[]): Step[] {
  const positions = new Map<unknown, Position>();
  const steps = new Map<string, Step & { kind: 'insert' } & Position>();
  // A link can only lead to a row that was registered earlier, so one walk places every row.
  for (const insert of inserts) {
    const table = catalog.table(insert.table);
    let position = { pass: 0, rank: catalog.parentsFirst.indexOf(table), level: 0 };
    for (const value of Object.values(insert.values)) {
      const parent = positions.get(value);
      if (!parent || compare(parent, position) < 0) continue;
      position =
        parent.rank === position.rank
          ? { ...parent, level: parent.level + 1 }
          : { pass: parent.pass + (parent.rank > position.rank ? 1 : 0), rank: position.rank, level: 0 };
    }
    positions.set(insert.row, position);
    const key = `${position.pass} ${position.rank} ${position.level}`;
    const step = steps.get(key) ?? { kind: 'insert', table, writes: [], ...position };
    step.writes.push(insert);
    steps.set(key, step);
  }
  return [...steps.values()].sort(compare);
}

/**
 * The tables whose deletes go first, since a new row may reuse a unique value of an old one. They cannot where
 * another write still needs the old rows, as when an update moves their children elsewhere.
 */
function replacedTables(
  catalog: Catalog,
  inserts: readonly Insert[],
  amendments: readonly Amendment[],
): Set<Table> {
  const deletes = amendments.filter(({ kind }) => kind === 'delete');
  const others = amendments.filter(({ kind }) => kind !== 'delete');
  const inserted = new Set(inserts.map(({ table }) => table));
  const keyOf = ({ table, row }: Amendment): unknown => (row instanceof PendingRow ? row : `${table} ${row}`);
  const amended = new Set(others.map(keyOf));

  const needed = new Set<string>();
  for (const write of deletes) {
    if (write.row instanceof PendingRow || amended.has(keyOf(write)))
      needed.add(catalog.table(write.table).shape.key);
  }
  for (const { table, values } of others) {
    for (const column of Object.keys(values)) {
      for (const parent of catalog.table(table).column(column).refersTo) needed.add(parent);
    }
  }

  const families = [...new Set(deletes.map(({ table }) => table))]
    .filter((table) => inserted.has(table))
    .map((table) => catalog.family(catalog.table(table)));
  return new Set(families.filter((family) => family.every(({ shape }) => !needed.has(shape.key))).flat());
}
