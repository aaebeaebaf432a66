import { defineHandler, ExecutionMode } from 'execution-units';
import type { Kysely } from 'kysely';
import { z } from 'zod';
import type { Crm } from '../crm/database';

export const ReportRequest = z.object({ year: z.int().min(2000).max(2999) });

/** Runs in the background: `execute` returns once the unit is stored, and the caller asks for its progress. */
export function revenueReport(db: Kysely<Crm>) {
  return defineHandler({
    name: 'RevenueReport',
    input: ReportRequest,
    mode: ExecutionMode.ASYNCHRONOUS,
    async execute(ctx) {
      const revenueByMonth: Record<string, number> = {};
      for (let number = 1; number <= 12; number++) {
        ctx.signal.throwIfAborted();
        const month = `${ctx.input.year}-${String(number).padStart(2, '0')}`;
        const { total } = await db
          .selectFrom('opportunities')
          .select(({ fn }) => fn.sum<number | null>('amount').as('total'))
          .where('stage', '=', 'won')
          .where('closed_at', 'like', `${month}-%`)
          .executeTakeFirstOrThrow();
        if (total !== null) revenueByMonth[month] = total;
        ctx.progress({ percent: Math.floor((number / 12) * 100) });
      }
      return revenueByMonth;
    },
  });
}
