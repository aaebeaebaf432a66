import { setTimeout as sleep } from 'node:timers/promises';
import { defineHandler, ExecutionResult } from 'execution-units';
import { z } from 'zod';

/** The orders whose payment fails, for as long as they are in here. */
export const declined = new Set<string>();
/** How often each order was charged with success. */
export const charges = new Map<string, number>();

export const chargeCard = defineHandler({
  name: 'ChargeCard',
  description: 'Takes the payment for an order',
  input: z.object({
    orderId: z.string().describe('As the shop shows it'),
    amount: z.number().positive(),
    currency: z.enum(['EUR', 'USD']).default('EUR'),
    sendReceipt: z.boolean().default(true),
    capturedBy: z.date().optional(),
  }),
  retry: { maxAttempts: 2, initialInterval: 50 },
  async execute(ctx) {
    const { orderId, amount, currency } = ctx.input;
    ctx.log.info({ orderId, amount }, 'Charging the card');
    await ctx.measure('payment gateway', () => sleep(20));
    if (declined.has(orderId)) {
      ctx.log.warn({ status: 503 }, 'The gateway refused');
      throw new Error(`The payment gateway answered 503 for ${orderId}`);
    }
    charges.set(orderId, (charges.get(orderId) ?? 0) + 1);
    return { receipt: `receipt-${orderId}`, amount, currency };
  },
});

export const echo = defineHandler({
  name: 'Echo',
  description: 'Gives back its input',
  execute: (ctx) => ctx.input,
});

export const refuse = defineHandler({
  name: 'Refuse',
  input: z.string(),
  execute(ctx) {
    ctx.log.info({ [ctx.input]: ctx.input }, ctx.input);
    return ExecutionResult.failure(ctx.input);
  },
});

export const fulfilOrder = defineHandler({
  name: 'FulfilOrder',
  description: 'Charges an order, and asks for its approval',
  input: z.object({ orderId: z.string() }),
  waitForChildren: true,
  execute(ctx) {
    ctx.spawn(chargeCard, { ...ctx.input, amount: 129.5 });
    ctx.spawn(echo, undefined, { name: 'Approve shipment', onHold: true });
  },
});

export const handlers = [chargeCard, echo, refuse, fulfilOrder];
