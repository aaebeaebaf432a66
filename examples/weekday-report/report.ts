import { Cron, defineHandler } from 'execution-units';
import { z } from 'zod';

const ORDERS = [
  { region: 'north', amount: 1200 },
  { region: 'south', amount: 450 },
  { region: 'north', amount: 300 },
];

export const salesReport = defineHandler({
  name: 'SalesReport',
  input: z.object({ region: z.string() }),
  execute({ input: { region } }) {
    const amounts = ORDERS.filter((order) => order.region === region).map(({ amount }) => amount);
    return { region, orders: amounts.length, revenue: amounts.reduce((sum, amount) => sum + amount, 0) };
  },
});

export const weekdayReport = {
  name: 'weekday-report',
  cron: Cron.weekdays('07:30'),
  timeZone: 'Europe/Berlin',
  target: salesReport,
  input: { region: 'north' },
  // After an outage, the report is still of use until about noon.
  catchUp: '4h',
};
