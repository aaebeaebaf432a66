// Database triggers that note other programs' writes in `execution_units_changes`, for the relay.

import { sql } from 'kysely';
import { sha256Hex } from '../../src/identity';
import { FORMAT_VERSION, type UnitTemplate } from '../../src/stored';
import { quote } from '../sql/introspect';
import { lockSchema } from '../sql/migrate';
import type { OwnDb } from '../sql/own-tables';
import { writeTransaction } from '../sql/transaction';
import type { Table } from '../table';
import type { DeclaredTrigger } from '../triggers/declaration';

/** All that a relay needs to know of a capturing trigger, so that it need not load the application. */
export interface Capture {
  v: typeof FORMAT_VERSION;
  unit: UnitTemplate;
  active: boolean;
  numericIds: boolean;
}

const OPERATIONS = ['insert', 'update', 'delete'] as const;
type Operation = (typeof OPERATIONS)[number];

/** Makes the database's triggers on these tables match the declarations. */
export async function installCaptures(
  db: OwnDb,
  tables: readonly Table[],
  triggers: readonly DeclaredTrigger[],
): Promise<void> {
  await writeTransaction(db, async (trx) => {
    await lockSchema(trx);
    for (const table of tables) {
      const rows = triggers.flatMap((trigger) => captureRows(table, trigger));
      await trx.deleteFrom('execution_units_captures').where('table_name', '=', table.name).execute();
      if (rows.length > 0) await trx.insertInto('execution_units_captures').values(rows).execute();
      const install = table.dialect === 'postgres' ? installOnPostgres : installOnSqlite;
      for (const operation of OPERATIONS) await install(trx, table, operation, rows.length > 0);
    }
  });
}

type CaptureRow = Record<'table_name' | 'event' | 'trigger_name' | 'definition', string>;

function captureRows(
  table: Table,
  { name, events, unit, active, ...trigger }: DeclaredTrigger,
): CaptureRow[] {
  if (trigger.table !== table.name || !trigger.capture || !unit) return [];
  const capture: Capture = { v: FORMAT_VERSION, unit, active, numericIds: table.hasNumericId };
  const definition = JSON.stringify(capture);
  return events.map((event) => ({ table_name: table.name, event, trigger_name: name, definition }));
}

async function installOnSqlite(
  trx: OwnDb,
  table: Table,
  operation: Operation,
  wanted: boolean,
): Promise<void> {
  const name = quote(triggerName(table, operation));
  await sql.raw(`drop trigger if exists ${name}`).execute(trx);
  if (!wanted) return;
  const body = `begin ${noteChange(trx, table, operation)}; end`;
  await sql.raw(`create trigger ${name} after ${operation} on ${table.shape.quoted} ${body}`).execute(trx);
}

/** Changing a trigger locks its table, so that is done only when one has to come or go. */
async function installOnPostgres(
  trx: OwnDb,
  table: Table,
  operation: Operation,
  wanted: boolean,
): Promise<void> {
  const name = triggerName(table, operation);
  const { rows } = await sql<{ schema: string; installed: boolean }>`
    select current_schema() as schema, exists (
      select from pg_trigger where tgname = ${name} and tgrelid = to_regclass(${table.shape.quoted})
    ) as installed`.execute(trx);
  const [{ schema, installed }] = rows as [(typeof rows)[number]];
  if (!wanted) {
    if (installed) await sql.raw(`drop function ${name} cascade`).execute(trx);
    return;
  }
  // As its owner, since the other program's role may have no rights on our tables.
  await sql`create or replace function ${sql.raw(name)}() returns trigger language plpgsql
    security definer set search_path = ${sql.id(schema)}, pg_temp
    as ${sql.lit(`begin ${noteChange(trx, table, operation)}; return null; end`)}`.execute(trx);
  if (installed) return;
  const when = `after ${operation} on ${table.shape.quoted} for each row`;
  await sql.raw(`create trigger ${name} ${when} execute function ${name}()`).execute(trx);
}

/** Hashed, since Postgres cuts names at 63 bytes. */
function triggerName(table: Table, operation: Operation): string {
  return `execution_units_capture_${operation}_${sha256Hex(table.shape.quoted).slice(0, 16)}`;
}

function noteChange(db: OwnDb, table: Table, operation: Operation): string {
  const id = sql.raw(`${operation === 'delete' ? 'old' : 'new'}.${table.column(table.id).quoted}`);
  const name = sql.lit(table.name);
  return sql`insert into execution_units_changes (table_name, event, row_id)
    select distinct table_name, event, cast(${id} as text) from execution_units_captures
    where table_name = ${name} and event = ${sql.raw(eventOf(table, operation))}
      and not exists (select 1 from execution_units_capture_pauses p where p.table_name = ${name})`.compile(
    db,
  ).sql;
}

/** SQL for the event that a write amounts to, which is null for one that touches only a soft-deleted row. */
function eventOf(table: Table, operation: Operation): string {
  if (operation === 'insert') return `'afterInsert'`;
  if (table.softDelete === undefined) return operation === 'update' ? `'afterUpdate'` : `'afterDelete'`;
  const { quoted } = table.column(table.softDelete);
  const [wasLive, isLive] = [`old.${quoted} is null`, `new.${quoted} is null`];
  if (operation === 'delete') return `case when ${wasLive} then 'afterDelete' end`;
  return `case when ${wasLive} and ${isLive} then 'afterUpdate'
    when ${wasLive} then 'afterDelete' when ${isLive} then 'afterUndelete' end`;
}

/** Hides `write` from the database's triggers. No other transaction sees the pause. */
export async function withoutCapture<Result>(
  trx: OwnDb,
  table: string,
  write: () => Promise<Result>,
): Promise<Result> {
  await setPause(trx, table, 'unit of work', true);
  const result = await write();
  await setPause(trx, table, 'unit of work', false);
  return result;
}

export async function setPause(trx: OwnDb, table: string, reason: string, paused: boolean): Promise<void> {
  const pause = { table_name: table, reason };
  await (paused
    ? trx.insertInto('execution_units_capture_pauses').values(pause).execute()
    : trx
        .deleteFrom('execution_units_capture_pauses')
        .where((eb) => eb.and(pause))
        .execute());
}
