import type { ExecutionClient } from 'execution-units';
import {
  createRecords,
  Domain,
  type Records,
  type Trigger,
  type TriggerContext,
  type TriggerRow,
} from 'execution-units/records';
import type { Kysely, Selectable } from 'kysely';
import type { Crm } from './database';

type Opportunity = Selectable<Crm['opportunities']>;

class Opportunities extends Domain<Crm, 'opportunities'> {
  readonly table = 'opportunities';
  readonly order = 10;

  protected override defaults(): Partial<Opportunity> {
    return { stage: 'open' };
  }

  protected override validate(row: TriggerRow<Opportunity>): void {
    if (row.values.amount <= 0) row.addError('The amount must be above zero.', 'amount');
    if (row.old?.stage === 'won' && row.changed('stage')) row.addError('A won deal stays won.', 'stage');
  }

  protected override beforeUpdate({ rows }: TriggerContext<Crm, 'opportunities'>): void {
    for (const row of rows) {
      if (row.changed('stage'))
        row.values.closed_at = row.values.stage === 'open' ? null : new Date().toISOString();
    }
  }
}

const sumRevenue: Trigger<Crm, 'opportunities'> = {
  name: 'SumRevenue',
  table: 'opportunities',
  on: ['afterInsert', 'afterUpdate', 'afterDelete'],
  when: (row) => row.values.stage === 'won',
  async run({ rows, trx, work }) {
    const accountIds = new Set(
      rows.flatMap(({ values, old = values }) => [values.account_id, old.account_id]),
    );
    const totals = await trx
      .selectFrom('accounts')
      .select((eb) => [
        'id',
        eb
          .selectFrom('opportunities')
          .select((won) => won.fn.sum<number>('amount').as('sum'))
          .whereRef('account_id', '=', 'accounts.id')
          .where('stage', '=', 'won')
          .as('revenue'),
      ])
      .where('id', 'in', [...accountIds])
      .where('deleted_at', 'is', null)
      .execute();
    for (const { id, revenue } of totals) work.update('accounts', id, { revenue: revenue ?? 0 });
  },
};

const tidyEmail: Trigger<Crm, 'contacts'> = {
  name: 'TidyEmail',
  table: 'contacts',
  on: ['beforeInsert', 'beforeUpdate'],
  run({ rows }) {
    for (const { values } of rows) values.email &&= values.email.trim().toLowerCase();
  },
};

/** With `capture`, an account that any other program inserts gets its first call too. */
const planFirstCall: Trigger<Crm, 'accounts'> = {
  name: 'PlanFirstCall',
  table: 'accounts',
  on: 'afterInsert',
  enqueue: 'AddFirstCall',
  capture: true,
};

/** Declares the CRM's tables and triggers, and brings the library's own tables up to date. */
export async function openRecords(db: Kysely<Crm>, client?: ExecutionClient): Promise<Records<Crm>> {
  const records = createRecords({
    db,
    client,
    tables: {
      accounts: { softDelete: 'deleted_at', orderBy: 'name', search: ['name', 'industry'] },
      contacts: { orderBy: 'name', search: ['name', 'email'] },
      opportunities: {
        orderBy: 'amount desc',
        search: ['name'],
        fieldSets: { renewal: ['account_id', 'name', 'amount'] },
      },
      tasks: { search: ['subject'] },
    },
    triggers: [new Opportunities(), sumRevenue, tidyEmail, planFirstCall],
  });
  await records.migrate();
  return records;
}
