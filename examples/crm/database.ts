import { type Generated, Kysely, sql, SqliteDialect } from 'kysely';
import Database from 'libsql';

export interface Crm {
  accounts: {
    id: Generated<number>;
    name: string;
    industry: string | null;
    website: string | null;
    rating: Generated<'cold' | 'warm' | 'hot'>;
    owner: Generated<string>;
    parent_id: number | null;
    /** The sum of the account's won opportunities, kept by a trigger. */
    revenue: Generated<number>;
    created_at: Generated<string>;
    deleted_at: string | null;
  };
  contacts: {
    id: Generated<number>;
    account_id: number;
    name: string;
    email: string | null;
  };
  opportunities: {
    id: Generated<number>;
    account_id: number;
    name: string;
    stage: Generated<'open' | 'won' | 'lost'>;
    amount: number;
    closed_at: string | null;
  };
  tasks: {
    id: Generated<number>;
    account_id: number;
    subject: string;
    status: Generated<'open' | 'done'>;
    created_at: Generated<string>;
  };
}

const now = sql`(strftime('%Y-%m-%dT%H:%M:%fZ'))`;

const schema = [
  sql`create table if not exists accounts (
    id integer primary key,
    name text not null,
    industry text,
    website text,
    rating text not null default 'cold',
    owner text not null default 'sales',
    parent_id integer references accounts,
    revenue integer not null default 0,
    created_at text not null default ${now},
    deleted_at text
  )`,
  sql`create table if not exists contacts (
    id integer primary key,
    account_id integer not null references accounts,
    name text not null,
    email text unique
  )`,
  sql`create table if not exists opportunities (
    id integer primary key,
    account_id integer not null references accounts,
    name text not null,
    stage text not null default 'open',
    amount integer not null,
    closed_at text
  )`,
  sql`create table if not exists tasks (
    id integer primary key,
    account_id integer not null references accounts,
    subject text not null,
    status text not null default 'open',
    created_at text not null default ${now}
  )`,
];

/** Opens the CRM's SQLite file, or a database in memory, and creates the tables that are missing. */
export async function openDatabase(file = ':memory:'): Promise<Kysely<Crm>> {
  const db = new Kysely<Crm>({ dialect: new SqliteDialect({ database: new Database(file) }) });
  // Together these let several processes share the file.
  await sql`pragma busy_timeout = 5000`.execute(db);
  await sql`pragma journal_mode = wal`.execute(db);
  for (const statement of schema) await statement.execute(db);
  return db;
}
