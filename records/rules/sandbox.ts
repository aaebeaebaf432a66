import { type CompiledQuery, sql } from 'kysely';
import { dialectOf, errorCode } from '../sql/dialect';
import type { OwnDb } from '../sql/own-tables';
import { withSqliteReader } from './sqlite-reader';

/** Runs a query that cannot write, and tells whether it gave a row in time. */
export type Ask = (query: CompiledQuery) => Promise<boolean | 'timed out'>;

const QUERY_CANCELED = '57014';

export async function withSandbox<Result>(
  db: OwnDb,
  timeout: number,
  body: (ask: Ask) => Promise<Result>,
): Promise<Result> {
  if (dialectOf(db) === 'sqlite') return withSqliteReader(db, timeout, body);
  const trx = await db.startTransaction().setAccessMode('read only').execute();
  try {
    return await body(async (query) => {
      // Set for each query, since the one before could have changed it.
      await sql`select set_config('statement_timeout', ${String(timeout)}, true)`.execute(trx);
      try {
        return (await trx.executeQuery(query)).rows.length > 0;
      } catch (error) {
        if (errorCode(error) === QUERY_CANCELED) return 'timed out';
        throw error;
      }
    });
  } finally {
    // A commit would keep whatever settings a query changed.
    await trx.rollback().execute();
  }
}
