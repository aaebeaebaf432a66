// One step of a unit of work: permissions, the triggers before, the statements, the triggers after.

import { sql } from 'kysely';
import { ValidationError } from '../../src/errors';
import type { Access } from '../access';
import { rowNotFound } from '../errors';
import { copyRow, type Row, type RowId, sameValue } from '../row';
import type { AnyDb } from '../sql/dialect';
import type { Table } from '../table';
import type { TriggerEvent } from '../triggers/events';
import type { Change } from '../triggers/trigger-row';
import type { Step } from './plan';
import { deleteRows, insertRows, lockRows, type RowsById, updateRows } from './statements';
import { type Amendment, type Insert, resolveLink, resolveLinks, type Write } from './unit-of-work';

export interface StepContext {
  trx: AnyDb;
  table: Table;
  access: Access;
  /** Throws if a trigger fails or refuses a row. */
  fire(event: TriggerEvent, changes: Change[]): Promise<void>;
  /** Wraps the statements that change the table. */
  write<Result>(statements: () => Promise<Result>): Promise<Result>;
}

interface Existing extends Change {
  id: RowId;
  old: Row;
  /** The columns that the caller set. */
  given: Row;
}

export function runStep(ctx: StepContext, step: Step): Promise<void> {
  if (step.kind === 'insert') return insert(ctx, step.writes);
  return { update, delete: remove, undelete }[step.kind](ctx, step.writes);
}

/** Refuses a wrong write when it is registered, so that the error points at the caller. */
export function checkWrite(table: Table, { kind, values }: Pick<Write, 'kind' | 'values'>): void {
  const refuse = (problem: string, hint: string): never => {
    throw new ValidationError('INVALID_VALUE', problem, { hint, path: table.name });
  };
  if (kind === 'undelete' && table.softDelete === undefined) {
    refuse(`Rows of "${table.name}" cannot be undeleted.`, 'Declare its "softDelete" column.');
  }
  for (const column of Object.keys(values)) {
    table.column(column);
    // Passing back a whole row that was read is fine.
    if (kind === 'update' && column === table.softDelete && values[column] !== null) {
      refuse(
        `An update cannot set "${table.name}.${column}".`,
        'Use work.delete(), which runs the right triggers.',
      );
    }
  }
}

async function insert(ctx: StepContext, writes: Insert[]): Promise<void> {
  const { trx, table, access } = ctx;
  for (const { values } of writes) access.checkWrite(Object.keys(values));
  const changes = writes.map(({ values }) => ({ values: resolveLinks(values) }));
  await ctx.fire('beforeInsert', changes);

  const rows = changes.map(({ values }) => resolveLinks(values));
  const stored = await ctx.write(() => insertRows(trx, table, rows));
  const inserted = stored.map((values) => ({ id: table.idOf(values), values }));
  inserted.forEach(({ id }, index) => writes[index]?.row.written(id));
  await checkWritable(ctx, inserted);
  await ctx.fire('afterInsert', inserted);
}

async function update(ctx: StepContext, writes: Amendment[]): Promise<void> {
  const { trx, table, access } = ctx;
  for (const { values } of writes)
    access.checkWrite(Object.keys(values).filter((column) => column !== table.id));
  const changes = await readExisting(ctx, writes, 'live');
  await ctx.fire('beforeUpdate', changes);

  const updates = changes.map((change) => ({ id: change.id, values: columnsToSet(table, change) }));
  const stored = await ctx.write(() => updateRows(trx, table, updates));
  await checkWritable(ctx, changes);
  await ctx.fire('afterUpdate', asStored(table, changes, stored));
}

/** What the caller gave and what triggers changed. The rest is left alone: a trigger may have written it since. */
function columnsToSet(table: Table, { id, values, old, given }: Existing): Row {
  const { [table.id]: newId, ...others } = resolveLinks(values);
  if (table.keyOf(newId as RowId) !== table.keyOf(id)) {
    throw new ValidationError('INVALID_VALUE', `An update cannot change the id of "${table.name}" ${id}.`, {
      hint: 'Insert a new row, and delete this one.',
      path: `${table.name}.${table.id}`,
    });
  }
  const set = Object.entries(others).filter(
    ([column, value]) =>
      value !== undefined && (Object.hasOwn(given, column) || !sameValue(value, old[column])),
  );
  return Object.fromEntries(set);
}

async function remove(ctx: StepContext, writes: Amendment[]): Promise<void> {
  const { trx, table, access } = ctx;
  access.checkDelete();
  const changes = await readExisting(ctx, writes, 'live');
  await ctx.fire('beforeDelete', changes);

  const ids = changes.map(({ id }) => id);
  const stored = await ctx.write(() =>
    table.softDelete === undefined
      ? deleteRows(trx, table, ids)
      : mark(ctx, ids, table.softDelete, new Date()),
  );
  await ctx.fire('afterDelete', asStored(table, changes, stored));
}

async function undelete(ctx: StepContext, writes: Amendment[]): Promise<void> {
  const { table, access } = ctx;
  access.checkDelete();
  const changes = await readExisting(ctx, writes, 'deleted');
  const ids = changes.map(({ id }) => id);
  const stored = await ctx.write(() => mark(ctx, ids, table.softDelete ?? '', null));
  await ctx.fire('afterUndelete', asStored(table, changes, stored));
}

function mark(
  { trx, table }: StepContext,
  ids: RowId[],
  column: string,
  time: Date | null,
): Promise<RowsById> {
  const value = time && table.column(column).type.includes('int') ? time.getTime() : time;
  const updates = ids.map((id) => ({ id, values: { [column]: value } }));
  return updateRows(trx, table, updates);
}

/** One change for each row, with the values of all its writes merged in the order of their registration. */
async function readExisting(
  { trx, table, access }: StepContext,
  writes: Amendment[],
  state: 'live' | 'deleted',
): Promise<Existing[]> {
  const merged = new Map<string, { id: RowId; given: Row }>();
  for (const { row, values } of writes) {
    const id = resolveLink(row);
    merged.set(table.keyOf(id), {
      id,
      given: { ...merged.get(table.keyOf(id))?.given, ...resolveLinks(values) },
    });
  }
  const wanted = [...merged.values()];
  const ids = wanted.map(({ id }) => id);
  const found = await lockRows(trx, table, ids, sql`${table.inState(state)} and ${access.visibleRows}`);
  const changes = wanted.map(({ id, given }) => {
    const old = found.get(table.keyOf(id));
    if (!old) throw rowNotFound(table.name, id, state === 'live' ? 'row' : 'deleted row');
    return { id: table.idOf(old), old, given, values: { ...copyRow(old), ...given } };
  });
  await checkWritable({ trx, table, access }, changes);
  return changes;
}

async function checkWritable(
  { trx, table, access }: Pick<StepContext, 'trx' | 'table' | 'access'>,
  changes: readonly { id: RowId }[],
): Promise<void> {
  const { writableRows } = access;
  if (!writableRows) return;
  const ids = changes.map(({ id }) => id);
  const writable = await lockRows(trx, table, ids, writableRows);
  if (writable.size < ids.length) throw access.denied('write such a row to');
}

function asStored(table: Table, changes: readonly Existing[], stored: RowsById): Change[] {
  return changes.map(({ id, old }) => ({ id, old, values: stored.get(table.keyOf(id)) ?? old }));
}
