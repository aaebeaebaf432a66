import { isExpression, type Kysely, type RawBuilder, sql, type SqlBool } from 'kysely';
import { ExecutionUnitsError, invalidOption } from '../../src/errors';
import { chunked, isPlainObject, typeTag } from '../../src/objects';
import { asBytes, type Row } from '../row';

export type Dialect = 'postgres' | 'sqlite';

/** The user's tables, whose types the library does not know. */
export type AnyTables = Record<string, Row>;
export type AnyDb = Kysely<AnyTables>;

/** SQLite allows 32,766 and Postgres 65,535. The rest is left for the user's own filters. */
const MAX_PARAMETERS = 30_000;
const MAX_ROWS_PER_STATEMENT = 1000;

export function checkDb(db: unknown, path: string): AnyDb {
  if (typeof db === 'object' && db !== null && 'withoutPlugins' in db) return db as AnyDb;
  throw invalidOption(path, 'a Kysely instance or transaction', db);
}

/** Tells by the SQL that it compiles, which holds for any driver and any copy of Kysely. */
export function dialectOf<DB>(db: Kysely<DB>): Dialect {
  const probe = sql`${sql.id('a')} ${1}`.compile(db.withoutPlugins()).sql;
  if (probe === '"a" $1') return 'postgres';
  if (probe === '"a" ?') return 'sqlite';
  throw new ExecutionUnitsError('SETUP', 'This Kysely instance is for neither Postgres nor SQLite.', {
    hint: 'Use PostgresDialect or SqliteDialect.',
  });
}

/** Splits rows into as few statements as the databases take. */
export function statementChunks<Item>(rows: readonly Item[], parametersPerRow = 1): Item[][] {
  return chunked(rows, Math.min(MAX_ROWS_PER_STATEMENT, Math.floor(MAX_PARAMETERS / parametersPerRow)));
}

/** Gives a value in a form that the driver can bind. `path` names it in the error. */
export function toParameter(dialect: Dialect, value: unknown, path: string): unknown {
  if (typeof value === 'function' || typeof value === 'symbol' || isExpression(value)) {
    throw invalidOption(path, 'a plain value, or write SQL expressions through work.trx', value);
  }
  const bytes = asBytes(value);
  if (bytes || dialect === 'postgres') return bytes ?? value;
  // libsql ends the process on a boolean, and binds any number as a float, so that 7 is stored as text "7.0".
  if (typeof value === 'boolean' || Number.isSafeInteger(value)) return BigInt(value as number);
  if (typeTag(value) === 'Date') return (value as Date).toISOString();
  return Array.isArray(value) || isPlainObject(value) ? JSON.stringify(value) : value;
}

/** Matches text in a column, in any case, with no character of it read as a wildcard. */
export function matchText(
  dialect: Dialect,
  column: string,
  text: string,
  position: 'start' | 'anywhere' = 'anywhere',
): RawBuilder<SqlBool> {
  if (text.includes('\0')) return sql`1 = 0`;
  const target = sql`cast(${sql.ref(column)} as text)`;
  // LIKE folds only ASCII in SQLite and in Postgres' C locale, so each letter is spelt in both cases.
  if (dialect === 'sqlite') {
    const pattern = spellCases(text, (char) => ('*?['.includes(char) ? `[${char}]` : char));
    return sql`${target} glob ${`${position === 'start' ? '' : '*'}${pattern}*`}`;
  }
  const pattern = spellCases(text, (char) => char.replace(/[\\^$.*+?()[\]{}|]/, '\\$&'));
  return sql`${target} ~ ${`${position === 'start' ? '^' : ''}${pattern}`}`;
}

function spellCases(text: string, escape: (char: string) => string): string {
  return Array.from(text, (char) => {
    const cases = [char, char.toLowerCase(), char.toUpperCase()].filter((one) => one.length === char.length);
    const distinct = [...new Set(cases)];
    return distinct.length > 1 ? `[${distinct.join('')}]` : escape(char);
  }).join('');
}

export function errorCode(error: unknown): string {
  return typeof error === 'object' && error !== null && 'code' in error ? String(error.code) : '';
}
