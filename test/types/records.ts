import { defineHandler, type ExecutionContext } from 'execution-units';
import { createRecords, enqueue } from 'execution-units/records';
import type { Kysely } from 'kysely';
import type { Crm } from '../../examples/crm/database';

declare const db: Kysely<Crm>;
const welcome = defineHandler({
  name: 'Welcome',
  execute: (ctx: ExecutionContext<{ id: number }>) => ctx.input.id,
});

export const records = createRecords({
  db,
  tables: {
    accounts: { orderBy: 'name desc' },
    // @ts-expect-error -- a column of another table
    contacts: { search: ['industry'] },
  },
  triggers: [
    { name: 'Right', table: 'contacts', on: 'afterInsert', run: ({ rows }) => rows[0]?.values.email },
    // @ts-expect-error -- the rows are those of the trigger's table
    { name: 'Wrong', table: 'accounts', on: 'afterInsert', run: ({ rows }) => rows[0]?.changed('email') },
  ],
});

export async function writes(): Promise<number> {
  await db.transaction().execute((trx) => enqueue(trx, welcome, { id: 1 }));
  // @ts-expect-error -- the handler's input
  await enqueue(db, welcome, { id: 'one' });

  return records.unitOfWork((work) => {
    const account = work.insert('accounts', { name: 'Acme' });
    work.insert('contacts', { account_id: account, name: 'Contact 1' });
    work.enqueue(welcome, () => ({ id: account.id }));
    // @ts-expect-error -- a required column is missing
    work.insert('contacts', { name: 'Contact 2' });
    // @ts-expect-error -- the column's type
    work.update('accounts', 1, { rating: 'tepid' });
    // @ts-expect-error -- the handler's input
    work.enqueue(welcome, () => ({ id: 'one' }));
    return account.id;
  });
}

export async function reads(): Promise<unknown[]> {
  const whole = await records.select('accounts').byId(1);
  const [part] = await records.select('accounts').byIds([1], { fields: ['name'] });
  // @ts-expect-error -- not among the fields
  return [whole?.industry, part?.id, part?.name, part?.industry];
}
