// npm start [-- <data folder>]

import { once } from 'node:events';
import { createServer } from 'node:net';
import { setTimeout as sleep } from 'node:timers/promises';
import type { ExecutionClient } from 'execution-units';
import { startDashboard } from 'execution-units/dashboard';
import { startLocalServer, startWorker } from 'execution-units/worker';
import { pino } from 'pino';
import * as handlers from './handlers';

const STEPS = 4;

async function fulfil(units: ExecutionClient): Promise<void> {
  const orderId = Date.now().toString(36).toUpperCase();
  const lines = [
    { sku: 'KETTLE', quantity: 1, cents: 3900 },
    { sku: 'MUG', quantity: 4, cents: 650 },
  ];
  const order = { orderId, email: 'customer@example.com', lines };
  const options = { referenceId: `order-${orderId}`, correlationId: `order-${orderId}` };

  const result = await units.execute(handlers.validateOrder, order, options);
  if (!result.isSuccess()) throw new Error(result.error?.message);
  // Temporal's search index is a moment behind.
  while ((await units.progress(options.correlationId)).succeeded < STEPS) await sleep(100);
  console.log(`\nOrder ${orderId}, with the correlation id ${options.correlationId}:\n`);
  await printTree(units, result.unitId);

  const again = await units.execute(handlers.validateOrder, order, options);
  console.log(
    `\nThe same order, submitted again: ${again.duplicate ? 'a duplicate, so nothing ran' : 'a new unit'}.`,
  );
}

async function printTree(units: ExecutionClient, id: string, depth = 0): Promise<void> {
  const unit = await units.get(id);
  if (!unit) return;
  const label = `${depth === 0 ? '' : `${'   '.repeat(depth - 1)}└─ `}${unit.handler}`;
  const attempts = `${unit.attempts} attempt${unit.attempts === 1 ? ' ' : 's'}`;
  console.log(`  ${label.padEnd(25)} ${unit.status}  ${attempts}  ${JSON.stringify(unit.data)}`);
  for (const child of await units.getChildUnits(id)) await printTree(units, child.id, depth + 1);
}

/** The usual port where it is free, so that the command line finds the server by itself; else any. */
async function usualOrAny(port: number): Promise<number> {
  const probe = createServer().listen(port, '127.0.0.1');
  const [listening] = await Promise.allSettled([once(probe, 'listening')]);
  await new Promise((resolve) => probe.close(resolve));
  return listening.status === 'fulfilled' ? port : 0;
}

async function main(dir = '.execution-units/order-fulfilment'): Promise<void> {
  const logger = pino({ level: 'error' });
  const server = await startLocalServer({
    dir,
    port: await usualOrAny(7233),
    uiPort: await usualOrAny(8233),
  });
  const worker = await startWorker({
    handlers: Object.values(handlers),
    address: server.address,
    namespace: 'default',
    logger,
  });
  const { client } = worker;
  const dashboard = await startDashboard({
    client,
    port: await usualOrAny(8234),
    temporalUiUrl: server.uiUrl,
    logger,
  });
  try {
    await fulfil(client);
    console.log(`\nDashboard:  ${dashboard.url}\nWeb UI:     ${server.uiUrl}\nTemporal:   ${server.address}`);
    if (process.stdout.isTTY) {
      console.log('\nPress Ctrl-C to stop.');
      await new Promise((resolve) => process.on('SIGINT', resolve).on('SIGTERM', resolve));
    }
  } finally {
    await dashboard.stop();
    await worker.stop();
    await server.stop();
  }
}

main(process.argv[2]).catch((error: unknown) => {
  console.error(error instanceof Error ? error.message : error);
  process.exitCode = 1;
});
