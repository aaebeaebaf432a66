import { defineHandler, ExecutionResult } from 'execution-units';
import type { Kysely } from 'kysely';
import { z } from 'zod';
import type { Crm } from '../crm/database';

const SUBJECT = 'Make the welcome call';

/** Opens a task for a new account, and emails each of its contacts. */
export function welcomeAccount(db: Kysely<Crm>) {
  return defineHandler({
    name: 'WelcomeAccount',
    input: z.object({ accountId: z.int() }),
    async execute(ctx) {
      const { accountId } = ctx.input;
      const account = await db
        .selectFrom('accounts')
        .select('name')
        .where('id', '=', accountId)
        .executeTakeFirst();
      if (!account) return ExecutionResult.failure(`There is no account ${accountId}.`);

      // An earlier attempt may have got this far, and its writes stand.
      const values = { account_id: accountId, subject: SUBJECT };
      const task =
        (await db
          .selectFrom('tasks')
          .select('id')
          .where((row) => row.and(values))
          .executeTakeFirst()) ??
        (await db.insertInto('tasks').values(values).returning('id').executeTakeFirstOrThrow());

      const contacts = await db
        .selectFrom('contacts')
        .selectAll()
        .where('account_id', '=', accountId)
        .execute();
      for (const { id, name, email } of contacts) {
        if (email === null) {
          ctx.log.warn({ contactId: id }, 'The contact has no email address');
          continue;
        }
        const mail = {
          to: email,
          subject: `Welcome, ${account.name}`,
          text: `Hello ${name}, we will call soon.`,
        };
        ctx.spawn('SendEmail', mail, { referenceId: `welcome-email:${id}` });
      }
      return { taskId: task.id };
    },
  });
}
