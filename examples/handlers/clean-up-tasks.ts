import { defineHandler, defineSetting } from 'execution-units';
import type { Kysely } from 'kysely';
import { z } from 'zod';
import type { Crm } from '../crm/database';

const DAY = 86_400_000;
const ROWS_PER_DELETE = 500;

export const retentionDays = defineSetting({
  key: 'tasks.retentionDays',
  schema: z.int().positive(),
  default: 90,
});

/** Deletes old tasks that are done, a slice at a time, so that no statement holds its locks for long. */
export function cleanUpTasks(db: Kysely<Crm>) {
  return defineHandler({
    name: 'CleanUpTasks',
    priority: 20,
    async execute(ctx) {
      const cutOff = new Date(Date.now() - ctx.settings.get(retentionDays) * DAY).toISOString();
      const slice = db
        .selectFrom('tasks')
        .select('id')
        .where('status', '=', 'done')
        .where('created_at', '<', cutOff)
        .limit(ROWS_PER_DELETE);
      let deleted = 0;
      while (true) {
        ctx.signal.throwIfAborted();
        const { numDeletedRows } = await db
          .deleteFrom('tasks')
          .where('id', 'in', slice)
          .executeTakeFirstOrThrow();
        if (numDeletedRows === 0n) return { deleted };
        deleted += Number(numDeletedRows);
        ctx.progress({ deleted });
      }
    },
  });
}
