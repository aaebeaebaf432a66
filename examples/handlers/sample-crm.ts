import type { Kysely } from 'kysely';
import { type Crm, openDatabase } from '../crm/database';

/** A CRM in memory. Ids count from 1, in the order written here. */
export async function openSampleCrm(): Promise<Kysely<Crm>> {
  const db = await openDatabase();
  await db
    .insertInto('accounts')
    .values([
      { name: 'Account 1', website: 'one.example' },
      { name: 'Account 2', website: 'two.example', industry: 'Retail' },
    ])
    .execute();
  await db
    .insertInto('contacts')
    .values([
      { account_id: 1, name: 'Contact 1', email: 'buyer@one.example' },
      { account_id: 1, name: 'Contact 2' },
    ])
    .execute();
  await db
    .insertInto('opportunities')
    .values([
      { account_id: 1, name: 'Licences', stage: 'won', amount: 1200, closed_at: '2025-03-14' },
      { account_id: 2, name: 'Support', stage: 'won', amount: 300, closed_at: '2025-03-31' },
      { account_id: 2, name: 'Training', stage: 'lost', amount: 900, closed_at: '2025-06-02' },
    ])
    .execute();
  await db
    .insertInto('tasks')
    .values({ account_id: 2, subject: 'Send the quote', status: 'done', created_at: '2020-01-01' })
    .execute();
  return db;
}
