import { type Kysely, sql } from 'kysely';
import { ExecutionUnitsError } from '../../src/errors';
import { checkDb, type Dialect, dialectOf } from './dialect';
import { explainMissingTable, notMigrated, own, type OwnDb } from './own-tables';
import { retryOnLockConflict, waitWhenBusy, writeTransaction } from './transaction';

/** Postgres announces new outbox rows and captured changes here. */
export const CHANNEL = 'execution_units';

/** Step n makes version n. A released step never changes. */
const STEPS: readonly ((dialect: Dialect) => string[])[] = [createTables];

function createTables(dialect: Dialect): string[] {
  // Ids are never reused, or a slow relay could delete a row that it never submitted.
  const id =
    dialect === 'postgres'
      ? 'id bigint generated always as identity primary key'
      : 'id integer primary key autoincrement';
  const tables = [
    `create table execution_units_outbox (
      ${id}, format integer not null, handler text not null, unit text not null, created_at bigint not null,
      due_at bigint not null default 0, attempts integer not null default 0, error text)`,
    `create table execution_units_captures (
      table_name text not null, event text not null, trigger_name text not null, definition text not null,
      primary key (table_name, event, trigger_name))`,
    `create table execution_units_capture_pauses (
      table_name text not null, reason text not null default 'switch')`,
    `create table execution_units_changes (
      ${id}, table_name text not null, event text not null, row_id text not null)`,
    `create table execution_units_commits (
      idempotency_key text primary key, outcome text, created_at bigint not null)`,
    `create table execution_units_errors (
      ${id}, created_at bigint not null, severity text not null, type text not null, message text not null,
      stack text, table_name text, row_ids text not null, handler text, module text, action text,
      external_id text, fields text not null)`,
    'create index execution_units_errors_external_id on execution_units_errors (external_id)',
    'create table execution_units_rule_groups (name text primary key, definition text not null)',
  ];
  if (dialect === 'sqlite') return tables;
  return [
    ...tables,
    // A table with no key can be deleted from under logical replication only with this.
    'alter table execution_units_capture_pauses replica identity full',
    'alter table execution_units_version replica identity full',
    `create function execution_units_notify() returns trigger language plpgsql
      as $$ begin perform pg_notify('${CHANNEL}', ''); return null; end $$`,
    ...['execution_units_outbox', 'execution_units_changes'].map(
      (table) =>
        `create trigger notify after insert on ${table} for each statement execute function execution_units_notify()`,
    ),
  ];
}

/**
 * Creates or updates the library's tables. It is safe to run twice, and from several processes at once. Given a
 * transaction, as one of Kysely's migrations is, it joins that.
 */
export async function migrate<DB>(db: Kysely<DB>): Promise<void> {
  const store = own(checkDb(db, 'db'));
  const dialect = dialectOf(store);
  const createVersionTable = sql`create table if not exists execution_units_version (version integer not null)`;
  if (dialect === 'sqlite') {
    // A write to this table is what takes SQLite's lock.
    await waitWhenBusy(store);
    await retryOnLockConflict(() => createVersionTable.execute(store));
  }
  const upgrade = async (trx: OwnDb): Promise<void> => {
    await lockSchema(trx);
    await createVersionTable.execute(trx);
    const found = await storedVersion(trx);
    if (found === STEPS.length) return;
    for (const statement of STEPS.slice(found).flatMap((step) => step(dialect))) {
      await sql.raw(statement).execute(trx);
    }
    await trx.deleteFrom('execution_units_version').execute();
    await trx.insertInto('execution_units_version').values({ version: STEPS.length }).execute();
  };
  await (store.isTransaction ? upgrade(store) : writeTransaction(store, upgrade));
}

/** Lets one process at a time change the schema. On SQLite every write transaction has that lock. */
export async function lockSchema(trx: OwnDb): Promise<void> {
  if (dialectOf(trx) === 'postgres')
    await sql`select pg_advisory_xact_lock(7310869571403411566)`.execute(trx);
}

export async function checkMigrated(db: OwnDb): Promise<void> {
  await waitWhenBusy(db);
  if ((await storedVersion(db).catch(explainMissingTable)) < STEPS.length) throw notMigrated();
}

async function storedVersion(db: OwnDb): Promise<number> {
  const row = await db.selectFrom('execution_units_version').select('version').executeTakeFirst();
  const version = Number(row?.version ?? 0);
  if (version <= STEPS.length) return version;
  throw new ExecutionUnitsError(
    'SETUP',
    `The library's tables are at version ${version}, and this release knows only version ${STEPS.length}.`,
    { hint: 'Upgrade execution-units.' },
  );
}
