import { defineHandler, ExecutionResult } from 'execution-units';
import type { HttpClient } from 'execution-units/http';
import type { Kysely } from 'kysely';
import { z } from 'zod';
import type { Crm } from '../crm/database';

/**
 * A resilient integration. It outlasts an outage of hours, the partner can tell a repeat by its key, and a
 * person gets a task if it fails for good. The HTTP client's errors decide what is retried.
 */
export function sendInvoice(db: Kysely<Crm>, partner: HttpClient) {
  const escalate = defineHandler({
    name: 'EscalateInvoice',
    input: z.object({ accountId: z.int(), opportunity: z.string() }),
    async execute({ input, outcome }) {
      if (!outcome?.isFailure()) return;
      const subject = `Invoice "${input.opportunity}" by hand: ${outcome.error.message}`;
      await db.insertInto('tasks').values({ account_id: input.accountId, subject }).execute();
    },
  });

  const send = defineHandler({
    name: 'SendInvoice',
    input: z.object({ opportunityId: z.int() }),
    retry: { maxAttempts: 10, initialInterval: '30s', maxInterval: '1h' },
    timeout: '1m',
    async execute(ctx) {
      const { opportunityId } = ctx.input;
      const deal = await db
        .selectFrom('opportunities')
        .selectAll()
        .where('id', '=', opportunityId)
        .executeTakeFirst();
      if (deal?.stage !== 'won') return ExecutionResult.failure(`Opportunity ${opportunityId} is not won.`);

      ctx.attachFinalizer(escalate, { accountId: deal.account_id, opportunity: deal.name });
      const { data } = await partner.post('/invoices', {
        json: { account: deal.account_id, amount: deal.amount },
        idempotencyKey: true,
        schema: z.object({ number: z.string() }),
      });
      return { invoice: data.number };
    },
  });

  return [send, escalate] as const;
}
