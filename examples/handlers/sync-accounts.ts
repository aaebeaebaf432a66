import {
  type Chunk,
  defineBatch,
  defineHandler,
  type ExecutionContext,
  type PageRequest,
} from 'execution-units';
import type { HttpClient } from 'execution-units/http';
import type { Kysely } from 'kysely';
import type { Crm } from '../crm/database';

/** Copies every live account to the partner. Each chunk is a unit, and is retried by itself. */
export function syncAccounts(db: Kysely<Crm>, partner: HttpClient) {
  const source = defineHandler({
    name: 'ReadAccounts',
    async execute({ input: { cursor = 0, limit } }: ExecutionContext<PageRequest<number>>) {
      const items = await db
        .selectFrom('accounts')
        .select(['id', 'name', 'industry'])
        .where('id', '>', cursor)
        .where('deleted_at', 'is', null)
        .orderBy('id')
        .limit(limit)
        .execute();
      return { items, cursor: items.length === limit ? items.at(-1)?.id : undefined };
    },
  });

  const push = defineHandler({
    name: 'PushAccounts',
    async execute(ctx: ExecutionContext<Chunk>) {
      await partner.put('/accounts', { json: ctx.input.items });
    },
  });

  const batch = defineBatch({ name: 'SyncAccounts', source, handler: push, chunkSize: 100, concurrency: 4 });
  return [batch, source, push] as const;
}
