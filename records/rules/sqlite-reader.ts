// SQLite's drivers run a query on the calling thread, and nothing in that process can interrupt it. So rule
// queries run in a child process, which ends itself when one takes too long.

import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtemp, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { sql } from 'kysely';
import { ExecutionUnitsError } from '../../src/errors';
import type { OwnDb } from '../sql/own-tables';
import type { Ask } from './sandbox';

/** Its own thread keeps the time, so that the limit holds even if the parent is gone. */
const WATCHDOG = `
  let timer;
  require('node:worker_threads').parentPort.on('message', (limit) => {
    clearTimeout(timer);
    if (limit) timer = setTimeout(() => process.kill(process.pid, 'SIGKILL'), limit);
  });`;

const READER = `
  const [driver, file, limit] = process.argv.slice(1);
  const watchdog = new (require('node:worker_threads').Worker)(${JSON.stringify(WATCHDOG)}, { eval: true });
  let db;
  process.on('disconnect', () => process.exit());
  process.on('message', ({ sql, parameters }) => {
    let reply;
    try {
      if (!db) {
        db = new (require(driver))(file, { timeout: 5000 });
        db.exec('pragma query_only = on');
      }
      watchdog.postMessage(Number(limit));
      reply = { found: db.prepare(sql).all(parameters).length > 0 };
    } catch (error) {
      reply = { error: error.message };
    }
    watchdog.postMessage(0);
    process.send(reply);
  });`;

export async function withSqliteReader<Result>(
  db: OwnDb,
  timeout: number,
  body: (ask: Ask) => Promise<Result>,
): Promise<Result> {
  const { rows } = await sql<{
    file: string;
  }>`select file from pragma_database_list where name = 'main'`.execute(db);
  const file = rows[0]?.file;
  if (file) return readFile(file, timeout, body);

  // Another process cannot see a database in memory, so it gets a copy.
  const dir = await mkdtemp(join(tmpdir(), 'execution-units-rules-'));
  try {
    const copy = join(dir, 'copy.db');
    await sql`vacuum into ${copy}`.execute(db);
    return await readFile(copy, timeout, body);
  } finally {
    await rm(dir, { recursive: true, force: true });
  }
}

async function readFile<Result>(
  file: string,
  timeout: number,
  body: (ask: Ask) => Promise<Result>,
): Promise<Result> {
  const child = spawn(process.execPath, ['--eval', READER, findDriver(), file, String(timeout)], {
    stdio: ['ignore', 'ignore', 'inherit', 'ipc'],
    serialization: 'advanced',
    env: { ...process.env, NODE_OPTIONS: '' },
  });
  const exited = once(child, 'exit').then(() => undefined);
  await Promise.race([once(child, 'spawn'), exited]);
  try {
    return await body(async ({ sql, parameters }) => {
      const startedAt = performance.now();
      // A failure to send shows as the child's exit.
      child.send({ sql, parameters }, () => undefined);
      const [reply] = ((await Promise.race([once(child, 'message'), exited])) ?? []) as Reply[];
      if (reply?.found !== undefined) return reply.found;
      if (!reply && performance.now() - startedAt >= timeout) return 'timed out';
      throw new Error(reply?.error ?? 'The process that ran the query ended.');
    });
  } finally {
    child.kill('SIGKILL');
    await exited;
  }
}

interface Reply {
  found?: boolean;
  error?: string;
}

function findDriver(): string {
  for (const name of ['libsql', 'better-sqlite3']) {
    try {
      return require.resolve(name, { paths: [__dirname, process.cwd()] });
    } catch {
      // The other one may be installed.
    }
  }
  throw new ExecutionUnitsError('SETUP', 'Rules on SQLite need a driver that a child process can load.', {
    hint: 'Install libsql or better-sqlite3.',
  });
}
