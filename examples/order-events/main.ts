// npx tsx examples/order-events/main.ts

import { defineHandler } from 'execution-units';
import { z } from 'zod';
import { runExample } from '../run-example';

const OrderPlaced = z.object({ orderId: z.string(), cents: z.int() });

const bookRevenue = defineHandler({
  name: 'BookRevenue',
  on: { type: 'order.placed', order: 1, priority: 1 },
  input: OrderPlaced,
  execute: ({ input }) => console.log(`Booked ${input.orderId}: ${input.cents} cents`),
});

const sendInvoice = defineHandler({
  name: 'SendInvoice',
  on: { type: 'order.placed', order: 2 },
  input: OrderPlaced,
  execute: ({ input }) => console.log(`Invoiced ${input.orderId}`),
});

const thankCustomer = defineHandler({
  name: 'ThankCustomer',
  on: 'order.placed',
  input: OrderPlaced,
  execute: ({ input }) => console.log(`Thanked for ${input.orderId}`),
});

void runExample(
  { handlers: [bookRevenue, sendInvoice, thankCustomer], taskQueue: 'orders' },
  async (units) => {
    const placed = { type: 'order.placed', id: '1042', data: { orderId: '1042', cents: 6500 } };
    await (await units.publish(placed)).result();
    console.log(
      `Published again: ${(await units.publish(placed)).duplicate ? 'a duplicate' : 'a new event'}`,
    );
    console.log((await (await units.publish({ type: 'order.viewed' })).result()).data?.message);
  },
);
