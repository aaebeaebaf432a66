// npx tsx examples/nightly-maintenance/main.ts

import { runExample } from '../run-example';
import { closeTickets, maintenance, staleTickets, tickets } from './maintenance';

const countOpen = (): number => tickets.filter(({ open }) => open).length;

void runExample(
  { handlers: [staleTickets, closeTickets], taskQueue: 'maintenance' },
  async ({ schedules }) => {
    const name = 'nightly-maintenance';
    await schedules.upsert({ name, cron: '0 2 * * *', timeZone: 'America/New_York', target: maintenance });

    const before = countOpen();
    const result = await (await schedules.trigger(name)).result();
    console.log(`Triggered without waiting for the night: ${JSON.stringify(result.data)}`);
    console.log(`Open tickets: ${before} before, ${countOpen()} after`);

    // A service would leave its schedule in place, and keep its worker running.
    await schedules.delete(name);
  },
);
