// How the dashboard's overview and chart grow with the units stored, on the full server with Postgres.
// Run it with: node --import tsx bench/dashboard.ts

import { connect, defineHandler, ExecutionResult } from 'execution-units';
import { startDashboard } from 'execution-units/dashboard';
import { startWorker } from 'execution-units/worker';
import { Client } from 'pg';
import { pino } from 'pino';
import { setTimeout as sleep } from 'node:timers/promises';
import { startFullServer } from '../test/support/full-server';

const SIZES = [2000, 20_000];
const ROUNDS = 3;
const SEEDS = 50;

const handlers = ['A', 'B', 'C', 'D', 'E'].map((name) =>
  defineHandler({
    name,
    execute: (ctx) => (Number(ctx.input) < 5 ? ExecutionResult.failure('Refused.') : 'done'),
  }),
);

/** These pages read only the search index, so copies of real units' rows there stand for units, spread over an hour. */
function copyRows(copies: number): string {
  return `
    insert into executions_visibility (namespace_id, run_id, workflow_id, workflow_type_name, status, start_time,
      execution_time, close_time, memo, encoding, task_queue, search_attributes, history_length)
    select namespace_id, gen_random_uuid(), 'copy-' || gen_random_uuid(), workflow_type_name, status, start_time - age,
      execution_time - age, close_time - age, memo, encoding, task_queue, search_attributes, history_length
    from executions_visibility, (select random() * interval '55 minutes' as age from generate_series(1, ${copies})) ages
    where workflow_id like 'ref:seed-%';
    analyze executions_visibility`;
}

async function timeOf(url: string): Promise<number> {
  const startedAt = performance.now();
  const response = await fetch(url);
  if (!response.ok) throw new Error(await response.text());
  await response.json();
  return Math.round(performance.now() - startedAt);
}

async function main(): Promise<void> {
  const server = await startFullServer();
  const options = { address: server.address, logger: pino({ level: 'silent' }) };
  const index = new Client(
    Object.assign(new URL(server.postgresUrl), { pathname: '/temporal_visibility' }).href,
  );
  const client = await connect(options);
  try {
    await index.connect();
    const worker = await startWorker({ ...options, handlers });
    for (let seed = 0; seed < SEEDS; seed++) {
      await client.execute(handlers[seed % handlers.length] ?? '', seed, { referenceId: `seed-${seed}` });
    }
    await worker.stop();
    while ((await client.count({ status: ['succeeded', 'failed'] })) < SEEDS) await sleep(200);

    for (const size of SIZES) {
      await index.query(copyRows((size - (await client.count())) / SEEDS));
      for (const page of ['overview', 'activity']) {
        const times = { first: [] as number[], again: [] as number[] };
        for (let round = 0; round < ROUNDS; round++) {
          const dashboard = await startDashboard({ client, port: 0 });
          times.first.push(await timeOf(`${dashboard.url}/api/${page}`));
          times.again.push(await timeOf(`${dashboard.url}/api/${page}`));
          await dashboard.stop();
        }
        console.log(
          `${await client.count()} units, ${page}: ${times.first.join(', ')} ms; cached ${times.again.join(', ')} ms`,
        );
      }
    }
  } finally {
    await Promise.all([index.end(), client.close()]);
    await server.stop();
  }
}

void main();
