// npx tsx examples/weekday-report/main.ts
// It starts a Temporal server of its own, unless TEMPORAL_ADDRESS names one.

import { mkdtemp, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import type { ExecutionClient } from 'execution-units';
import { startLocalServer, startWorker } from 'execution-units/worker';
import { salesReport, weekdayReport } from './report';

async function tour({ schedules }: ExecutionClient): Promise<void> {
  const { name, cron, timeZone } = weekdayReport;
  console.log(`Declared "${cron}" in ${timeZone}: ${await schedules.upsert(weekdayReport)}`);
  console.log(`Declared again, as by another process: ${await schedules.upsert(weekdayReport)}`);

  const local = new Intl.DateTimeFormat('en-GB', { timeZone, dateStyle: 'full', timeStyle: 'short' });
  for (const run of await schedules.preview({ cron, timeZone })) console.log(`Next: ${local.format(run)}`);

  const result = await (await schedules.trigger(name)).result();
  console.log(`Triggered without waiting for the morning: ${JSON.stringify(result.data)}`);

  // A service would leave its schedule in place, and keep its worker running.
  await schedules.delete(name);
}

async function main(): Promise<void> {
  const dir = await mkdtemp(join(tmpdir(), 'weekday-report-'));
  const server = process.env.TEMPORAL_ADDRESS
    ? undefined
    : await startLocalServer({ dir, port: 0, uiPort: 0 });
  try {
    const worker = await startWorker({
      handlers: [salesReport],
      address: server?.address,
      taskQueue: 'reports',
    });
    await tour(worker.client).finally(() => worker.stop());
  } finally {
    await server?.stop();
    await rm(dir, { recursive: true, force: true });
  }
}

void main();
