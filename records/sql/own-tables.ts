// The library's tables in the user's database. Times are milliseconds since 1970.

import type { ColumnType, Generated, Kysely } from 'kysely';
import { ExecutionUnitsError } from '../../src/errors';
import { toUnitError } from '../../src/unit-error';
import { errorCode } from './dialect';

/** What an integer is read as depends on the driver and its settings. */
export type StoredInteger = number | string | bigint;

type Integer<Written = number> = ColumnType<StoredInteger, Written, Written>;

export interface OwnTables {
  execution_units_version: { version: Integer };
  execution_units_outbox: {
    id: Integer<never>;
    /** The version of the format of `unit`. */
    format: Integer;
    handler: string;
    /** A `UnitSpec` as JSON. */
    unit: string;
    created_at: Integer;
    /** No relay takes the row before this: it is claimed, or it failed lately. */
    due_at: Integer<number | undefined>;
    attempts: Integer<number | undefined>;
    error: string | null;
  };
  /** What the database's triggers report, and to whom. */
  execution_units_captures: {
    table_name: string;
    event: string;
    trigger_name: string;
    /** A `Capture` as JSON. */
    definition: string;
  };
  /** A table is not captured while it has a row here. Within a transaction, that holds for it alone. */
  execution_units_capture_pauses: { table_name: string; reason: Generated<string> };
  execution_units_changes: {
    id: Integer<never>;
    table_name: string;
    event: string;
    row_id: string;
  };
  /** Proof that a handler's attempt committed, with what it returned. */
  execution_units_commits: { idempotency_key: string; outcome: string | null; created_at: Integer };
  execution_units_errors: {
    id: Integer<never>;
    created_at: Integer;
    severity: string;
    type: string;
    message: string;
    stack: string | null;
    table_name: string | null;
    /** A JSON array of text. */
    row_ids: string;
    handler: string | null;
    module: string | null;
    action: string | null;
    external_id: string | null;
    fields: string;
  };
  execution_units_rule_groups: { name: string; definition: string };
}

export type OwnDb = Kysely<OwnTables>;

/** The same connection, without the user's plugins, which could rename our columns or parse our JSON. */
export function own<DB>(db: Kysely<DB>): OwnDb {
  return db.withoutPlugins() as unknown as OwnDb;
}

export function notMigrated(cause?: unknown): ExecutionUnitsError {
  return new ExecutionUnitsError(
    'SETUP',
    "The database lacks the library's tables, or their latest version.",
    {
      hint: 'Run migrate(db) or records.migrate() first.',
      cause,
    },
  );
}

/** For `.catch`: rethrows, with the way out if one of our tables is missing. */
export function explainMissingTable(error: unknown): never {
  const { message } = toUnitError(error);
  const missing = errorCode(error) === '42P01' || message.startsWith('no such table');
  throw missing && message.includes('execution_units_') ? notMigrated(error) : error;
}

/** Postgres stores no NUL in text. */
export function storableText(text: string): string {
  return text.replaceAll('\0', '\uFFFD');
}
