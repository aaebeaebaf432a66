import { defineHandler, ExecutionResult } from 'execution-units';
import { z } from 'zod';

const Order = z.object({
  orderId: z.string(),
  email: z.email(),
  lines: z.array(z.object({ sku: z.string(), quantity: z.int().positive(), cents: z.int().nonnegative() })),
});

const CATALOGUE = new Set(['KETTLE', 'TEAPOT', 'MUG']);

// Stand-ins for a warehouse and a payment provider. Each takes a key, so that a repeated call does no harm.
const reservations = new Map<string, number>();
const charges = new Map<string, number>();
const calledBefore = new Set<string>();

function chargeOnce(key: string, cents: number): string {
  if (!calledBefore.has(key)) {
    calledBefore.add(key);
    throw new Error('The payment provider timed out.');
  }
  charges.set(key, cents);
  return `charge-${key.slice(-6)}`;
}

export const notifyCustomer = defineHandler({
  name: 'NotifyCustomer',
  description: 'Tells the customer that the order is on its way',
  input: z.object({ orderId: z.string(), email: z.email(), chargeId: z.string() }),
  execute({ input, log }) {
    log.info({ chargeId: input.chargeId }, 'Order %s is confirmed', input.orderId);
    return { sentTo: input.email };
  },
});

export const chargeCard = defineHandler({
  name: 'ChargeCard',
  description: 'Takes the payment, from a provider that always fails the first call',
  input: Order,
  retry: { maxAttempts: 5, initialInterval: '500ms' },
  execute({ input: { orderId, email, lines }, idempotencyKey, spawn }) {
    const cents = lines.reduce((sum, line) => sum + line.quantity * line.cents, 0);
    const chargeId = chargeOnce(idempotencyKey, cents);
    spawn(notifyCustomer, { orderId, email, chargeId });
    return { chargeId, cents };
  },
});

export const reserveStock = defineHandler({
  name: 'ReserveStock',
  description: 'Sets the goods aside',
  input: Order,
  execute({ input, spawn }) {
    for (const { sku, quantity } of input.lines) reservations.set(`${input.orderId}/${sku}`, quantity);
    spawn(chargeCard, input, { priority: 1, waitForChildren: true });
    return { reserved: input.lines.length };
  },
});

export const validateOrder = defineHandler({
  name: 'ValidateOrder',
  description: 'Checks an order, and sets its fulfilment going',
  input: Order,
  waitForChildren: true,
  execute({ input, spawn }) {
    const unknown = input.lines.find(({ sku }) => !CATALOGUE.has(sku));
    if (unknown) return ExecutionResult.failure(`We do not sell "${unknown.sku}".`);
    spawn(reserveStock, input, { waitForChildren: true });
    return { accepted: input.orderId };
  },
});
