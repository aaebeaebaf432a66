import { rejectUnknownOptions } from '../../src/checks';
import { Access, type Principal } from '../access';
import { rowNotFound, unknownName } from '../errors';
import type { Row, RowId } from '../row';
import type { Runtime } from '../runtime';
import { TableSelector } from '../select/selector';
import type { AnyTables } from '../sql/dialect';
import type { Table } from '../table';
import type { AnyWork } from './unit-of-work';
import type { CloneOptions } from './work-api';

export interface Cloning {
  runtime: Runtime;
  principal: Principal | undefined;
  work: AnyWork;
}

export async function cloneRows(
  { runtime, principal, work }: Cloning,
  tableName: string,
  ids: readonly RowId[],
  options: CloneOptions<AnyTables, string>,
): Promise<RowId[]> {
  rejectUnknownOptions(options, ['fieldSet', 'except', 'values'], 'clone');
  const table = (await runtime.catalog()).table(tableName);
  const fields = fieldsToCopy(table, await Access.of(table, principal), options);
  // The originals may have writes waiting in an enclosing unit of work.
  await work.flush();
  const rows = await new TableSelector(runtime, tableName, principal).byIds(ids, { fields });
  const originals = new Map(rows.map((row) => [table.keyOf(table.idOf(row)), row]));

  const copies = ids.map((id) => {
    const original = originals.get(table.keyOf(id));
    if (!original) throw rowNotFound(tableName, id);
    const copied = Object.fromEntries(fields.map((field) => [field, asWritten(table, field, original)]));
    const { values } = options;
    return work.insert(tableName, {
      ...copied,
      ...(typeof values === 'function' ? values(table.idOf(original)) : values),
    });
  });
  await work.flush();
  return copies.map(({ id }) => id);
}

function fieldsToCopy(
  table: Table,
  access: Access,
  { fieldSet, except = [] }: CloneOptions<AnyTables, string>,
): string[] {
  const left = [table.id, table.softDelete, ...table.columnNames(except, 'except')];
  const writable = table.shape.columns.filter(({ generated }) => !generated).map(({ name }) => name);
  const candidates =
    fieldSet === undefined
      ? writable.filter((field) => access.canRead(field) && access.canWrite(field))
      : table.fieldSets.get(fieldSet);
  if (!candidates)
    throw unknownName(fieldSet, `a field set of "${table.name}"`, table.fieldSets.keys(), 'fieldSet');
  return candidates.filter((field) => !left.includes(field));
}

/** Postgres reads JSON text as a string, and would not take that string back as JSON. */
function asWritten(table: Table, field: string, row: Row): unknown {
  const value = row[field];
  const isJson = table.dialect === 'postgres' && /^jsonb?$/.test(table.column(field).type);
  return isJson && typeof value === 'string' ? JSON.stringify(value) : value;
}
