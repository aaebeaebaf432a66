import { defineHandler, ExecutionResult, looseJson } from 'execution-units';
import { type HttpClient, HttpError } from 'execution-units/http';
import type { Kysely } from 'kysely';
import { z } from 'zod';
import type { Crm } from '../crm/database';

const LARGE_COMPANY = 1000;

/** Fills in an account from what the partner knows about its website. */
export function enrichAccount(db: Kysely<Crm>, partner: HttpClient) {
  async function lookUp(website: string) {
    try {
      const { data } = await partner.get('/companies/{website}', { params: { website } });
      return looseJson(data).at('company');
    } catch (error) {
      if (error instanceof HttpError && error.status === 404) return undefined;
      throw error;
    }
  }

  return defineHandler({
    name: 'EnrichAccount',
    input: z.object({ accountId: z.int() }),
    rateLimit: { limit: 10, per: '1s' },
    async execute(ctx) {
      const { accountId } = ctx.input;
      const account = await db
        .selectFrom('accounts')
        .selectAll()
        .where('id', '=', accountId)
        .executeTakeFirst();
      const website = account?.website;
      if (!website) return ExecutionResult.failure(`There is no account ${accountId} with a website.`);

      const company = await ctx.measure('lookUp', () => lookUp(website));
      if (!company) return ExecutionResult.failure(`The partner does not know ${website}.`);

      const found = {
        industry: company.string('industries[0].label', account.industry),
        rating: company.integer('size.employees', 0) >= LARGE_COMPANY ? ('hot' as const) : account.rating,
      };
      await db.updateTable('accounts').set(found).where('id', '=', accountId).execute();
      return found;
    },
  });
}
