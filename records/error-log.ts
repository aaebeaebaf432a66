import { type Insertable, type Selectable, sql } from 'kysely';
import { checkInteger, checkOneOf, ifGiven, rejectUnknownOptions } from '../src/checks';
import { parseInstant } from '../src/duration';
import { invalidOption } from '../src/errors';
import type { Json } from '../src/json';
import { checkLength } from '../src/limits';
import { compact, isPlainObject } from '../src/objects';
import { toUnitError } from '../src/unit-error';
import { decodeValue, encodeValue } from '../src/values';
import {
  type ErrorDetails,
  type ErrorEntry,
  type ErrorFilter,
  SEVERITIES,
  type Severity,
} from './error-log-api';
import { checkRowId, distinctIds } from './row';
import { dialectOf, matchText, statementChunks } from './sql/dialect';
import { explainMissingTable, type OwnDb, type OwnTables, storableText } from './sql/own-tables';
import { writeTransaction } from './sql/transaction';

export type ErrorRow = Insertable<OwnTables['execution_units_errors']>;

const MAX_ROW_IDS = 1000;

const SOURCE_COLUMNS = {
  table: 'table_name',
  handler: 'handler',
  module: 'module',
  action: 'action',
  externalId: 'external_id',
} as const;
const SOURCES = Object.keys(SOURCE_COLUMNS) as (keyof typeof SOURCE_COLUMNS)[];

/** The sources that are given, by column. */
function sourceColumns(given: ErrorDetails | ErrorFilter): Record<string, string> {
  const sources = SOURCES.filter((source) => given[source] !== undefined);
  return Object.fromEntries(
    sources.map((source) => [SOURCE_COLUMNS[source], storableText(checkLength(given[source], source))]),
  );
}

export function toErrorRow(error: unknown, details: ErrorDetails): ErrorRow {
  rejectUnknownOptions(details, [...SOURCES, 'severity', 'rowIds', 'fields'], 'an entry of the error log');
  const { severity = 'error', rowIds = [], fields = {} } = details;
  if (!isPlainObject(fields)) throw invalidOption('fields', 'an object', fields);
  const { type, message, stack } = toUnitError(error);
  return {
    ...sourceColumns(details),
    created_at: Date.now(),
    severity: checkOneOf(severity, 'severity', SEVERITIES),
    type: storableText(type),
    message: storableText(message),
    stack: ifGiven(stack, storableText),
    row_ids: JSON.stringify(distinctIds(rowIds).slice(0, MAX_ROW_IDS).map(String).map(storableText)),
    fields: JSON.stringify(encodeValue(fields, 'fields')),
  };
}

export async function storeErrors(db: OwnDb, rows: readonly ErrorRow[]): Promise<void> {
  for (const chunk of statementChunks(rows, 12)) {
    await writeTransaction(db, (trx) => trx.insertInto('execution_units_errors').values(chunk).execute());
  }
}

export async function searchErrors(db: OwnDb, filter: ErrorFilter = {}): Promise<ErrorEntry[]> {
  const known = [...SOURCES, 'text', 'severity', 'rowId', 'since', 'until', 'before', 'limit'];
  rejectUnknownOptions(filter, known, 'errors.search');
  const { text, severity, rowId, since, until, before, limit = 100 } = filter;
  const dialect = dialectOf(db);
  let query = db
    .selectFrom('execution_units_errors')
    .selectAll()
    .where((eb) => eb.and(sourceColumns(filter)));
  if (text !== undefined && text !== '') {
    checkLength(text, 'text');
    query = query.where((eb) =>
      eb.or(['message', 'fields'].map((column) => matchText(dialect, column, text))),
    );
  }
  if (rowId !== undefined) {
    const id = String(checkRowId(rowId, 'rowId'));
    const ids =
      dialect === 'postgres' ? sql`json_array_elements_text(row_ids::json)` : sql`json_each(row_ids)`;
    query = query.where(
      sql<boolean>`exists (select 1 from ${ids} as ids where ids.value = ${storableText(id)})`,
    );
  }
  if (severity !== undefined)
    query = query.where('severity', '=', checkOneOf(severity, 'severity', SEVERITIES));
  if (since !== undefined) query = query.where('created_at', '>=', parseInstant(since, 'since').getTime());
  if (until !== undefined) query = query.where('created_at', '<', parseInstant(until, 'until').getTime());
  if (before !== undefined) query = query.where('id', '<', checkInteger(before, 'before', 1));
  const newest = query.orderBy('id', 'desc').limit(checkInteger(limit, 'limit', 1, 1000));
  return (await newest.execute().catch(explainMissingTable)).map(toEntry);
}

function toEntry(row: Selectable<OwnTables['execution_units_errors']>): ErrorEntry {
  return compact({
    id: Number(row.id),
    createdAt: new Date(Number(row.created_at)),
    severity: row.severity as Severity,
    type: row.type,
    message: row.message,
    stack: row.stack ?? undefined,
    ...Object.fromEntries(SOURCES.map((source) => [source, row[SOURCE_COLUMNS[source]] ?? undefined])),
    rowIds: JSON.parse(row.row_ids) as string[],
    fields: decodeValue(JSON.parse(row.fields) as Json) as Record<string, unknown>,
  });
}
