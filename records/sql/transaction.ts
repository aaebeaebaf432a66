import { setTimeout as sleep } from 'node:timers/promises';
import { type Kysely, sql, type Transaction } from 'kysely';
import { dialectOf, errorCode } from './dialect';
import { explainMissingTable } from './own-tables';

const DEFAULT_TRANSACTION_ATTEMPTS = 5;

/** A deadlock, a serialisation failure or a busy SQLite file: the same work may succeed when tried again. */
export function isLockConflict(error: unknown): boolean {
  return /^(40P01|40001|SQLITE_BUSY|SQLITE_LOCKED)/.test(errorCode(error));
}

export async function retryOnLockConflict<Result>(
  attempt: () => Promise<Result>,
  maxAttempts = DEFAULT_TRANSACTION_ATTEMPTS,
): Promise<Result> {
  for (let count = 1; ; count++) {
    try {
      return await attempt();
    } catch (error) {
      if (count >= maxAttempts || !isLockConflict(error)) throw error;
    }
    await sleep(Math.min(1000, 25 * 2 ** count) * (0.5 + Math.random()));
  }
}

/** A transaction that is going to write. `body` runs again after a lock conflict. */
export function writeTransaction<DB, Result>(
  db: Kysely<DB>,
  body: (trx: Transaction<DB>) => Promise<Result>,
  maxAttempts?: number,
): Promise<Result> {
  const attempt = (): Promise<Result> =>
    db.transaction().execute(async (trx) => {
      if (dialectOf(trx) === 'sqlite') await lockSqlite(trx);
      return body(trx);
    });
  return retryOnLockConflict(attempt, maxAttempts).catch(explainMissingTable);
}

/** SQLite waits for another writer only if the transaction has not read yet, so it starts with a write. */
async function lockSqlite<DB>(trx: Kysely<DB>): Promise<void> {
  await waitWhenBusy(trx);
  await sql`update execution_units_version set version = version where false`.execute(trx);
}

/** By default libsql does not wait, and after a busy statement its connection cannot commit for a while. */
export async function waitWhenBusy<DB>(db: Kysely<DB>): Promise<void> {
  if (dialectOf(db) !== 'sqlite') return;
  const { rows } = await sql<{ timeout: unknown }>`pragma busy_timeout`.execute(db.withoutPlugins());
  if (Number(rows[0]?.timeout) === 0) await sql`pragma busy_timeout = 5000`.execute(db);
}

/** Undoes what `body` wrote if it fails, and leaves the transaction usable. */
export async function withSavepoint<DB>(trx: Kysely<DB>, body: () => Promise<unknown>): Promise<void> {
  await sql`savepoint execution_units_call`.execute(trx);
  try {
    await body();
  } catch (error) {
    if (!isLockConflict(error)) {
      await sql`rollback to savepoint execution_units_call`.execute(trx);
      await sql`release savepoint execution_units_call`.execute(trx);
    }
    throw error;
  }
  await sql`release savepoint execution_units_call`.execute(trx);
}
