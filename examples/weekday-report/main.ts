// npx tsx examples/weekday-report/main.ts

import type { ExecutionClient } from 'execution-units';
import { runExample } from '../run-example';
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

void runExample({ handlers: [salesReport], taskQueue: 'reports' }, tour);
