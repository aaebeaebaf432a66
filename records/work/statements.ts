// The bulk statements of a unit of work: one for each chunk of rows.

import { type Expression, sql, type SqlBool } from 'kysely';
import { ExecutionUnitsError } from '../../src/errors';
import type { Row, RowId } from '../row';
import { type AnyDb, statementChunks } from '../sql/dialect';
import type { Table } from '../table';

/** Rows by their id as text. */
export type RowsById = Map<string, Row>;

async function collect<Item>(
  table: Table,
  chunks: Item[][],
  run: (chunk: Item[]) => Promise<Row[]>,
): Promise<RowsById> {
  const rows: RowsById = new Map();
  for (const chunk of chunks) for (const row of await run(chunk)) rows.set(table.keyOf(table.idOf(row)), row);
  return rows;
}

/** Reads rows and, on Postgres, locks them. Sorting the ids makes deadlocks rarer. */
export function lockRows(
  trx: AnyDb,
  table: Table,
  ids: readonly RowId[],
  where: Expression<SqlBool>,
): Promise<RowsById> {
  return collect(table, statementChunks(ids.toSorted()), (chunk) => {
    const query = trx
      .selectFrom(table.name)
      .selectAll()
      .where(table.idIn(chunk))
      .where(where)
      .orderBy(table.id);
    return (table.dialect === 'postgres' ? query.forNoKeyUpdate() : query).execute();
  });
}

/** Gives the stored rows in the order of `rows`, which is how both databases return them. */
export async function insertRows(trx: AnyDb, table: Table, rows: readonly Row[]): Promise<Row[]> {
  const given = columnsOf(rows);
  const columns = given.length > 0 ? given : [table.id];
  const valuesOf = (row: Row): Row =>
    Object.fromEntries(
      columns.map((column) => [
        column,
        // Left to itself, Kysely gives SQLite a null for a column that only some rows have.
        row[column] === undefined
          ? sql.raw(table.column(column).defaultSql)
          : table.parameter(column, row[column]),
      ]),
    );
  const stored: Row[] = [];
  for (const chunk of statementChunks(rows, columns.length)) {
    stored.push(...(await trx.insertInto(table.name).values(chunk.map(valuesOf)).returningAll().execute()));
  }
  if (stored.length === rows.length) return stored;
  throw new ExecutionUnitsError(
    'CONFLICT',
    `The database kept ${stored.length} of ${rows.length} new rows of "${table.name}", so their ids cannot be told.`,
    { hint: 'A trigger or conflict rule in the database drops rows. Insert these through work.trx.' },
  );
}

/** Each row sets only its own columns. */
export function updateRows(
  trx: AnyDb,
  table: Table,
  rows: readonly { id: RowId; values: Row }[],
): Promise<RowsById> {
  const updates = rows.filter(({ values }) => Object.keys(values).length > 0);
  const width = updates.reduce((most, { values }) => Math.max(most, Object.keys(values).length), 0);
  return collect(table, statementChunks(updates, 2 * width + 1), (chunk) => {
    const assignments = columnsOf(chunk.map(({ values }) => values)).map((column): [string, unknown] => {
      const cases = chunk
        .filter(({ values }) => values[column] !== undefined)
        .map(
          ({ id, values }) =>
            sql`when ${table.parameter(table.id, id)} then ${table.parameter(column, values[column])}`,
        );
      // The "else" also tells Postgres the type of the parameters.
      return [column, sql`case ${sql.ref(table.id)} ${sql.join(cases, sql` `)} else ${sql.ref(column)} end`];
    });
    return trx
      .updateTable(table.name)
      .set(Object.fromEntries(assignments))
      .where(table.idIn(chunk.map(({ id }) => id)))
      .returningAll()
      .execute();
  });
}

export function deleteRows(trx: AnyDb, table: Table, ids: readonly RowId[]): Promise<RowsById> {
  return collect(table, statementChunks(ids), (chunk) =>
    trx.deleteFrom(table.name).where(table.idIn(chunk)).returningAll().execute(),
  );
}

function columnsOf(rows: readonly Row[]): string[] {
  return [...new Set(rows.flatMap((row) => Object.keys(row).filter((column) => row[column] !== undefined)))];
}
