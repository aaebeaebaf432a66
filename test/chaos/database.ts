import { Kysely, PostgresDialect } from 'kysely';
import { Pool } from 'pg';

/** The application's own database, which holds the outbox. It outlives restarts of Postgres. */
export function openDatabase(connectionString: string) {
  const pool = new Pool({ connectionString, max: 5 });
  // A broken connection also fails the query that uses it, and the pool replaces it.
  const ignore = () => undefined;
  pool.on('error', ignore).on('connect', (connection) => connection.on('error', ignore));
  return { pool, db: new Kysely<any>({ dialect: new PostgresDialect({ pool }) }) };
}
