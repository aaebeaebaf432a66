import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { migrate } from 'execution-units/records';
import { collect, eventually } from '../../support/until';
import type { Store, Temporal } from '../stores';

/** The samples are what a release left in a database. They are never edited: a new version adds its own. */
function statementsOf(name: string) {
  const text = readFileSync(join(__dirname, '../samples/version-1', `${name}.sql`), 'utf8');
  return text.split(/;\r?\n/).filter((statement) => statement.trim() !== '');
}

export function storedSampleContract(store: Store, temporal: Temporal) {
  test('a new database starts with the schema of version 1', async () => {
    const tidy = (statement: string) => statement.replace(/\s+/g, ' ').trim();
    store.statements.length = 0;
    await migrate(store.db);
    expect(store.statements.map(({ sql }) => tidy(sql))).toEqual(
      expect.arrayContaining(statementsOf(store.dialect).map(tidy)),
    );
  });

  test('tables of version 1 open, and all that they hold is still read', async () => {
    for (const statement of [...statementsOf(store.dialect), ...statementsOf('rows')])
      await store.run(statement);
    await migrate(store.db);

    const client = await temporal.client();
    await store.relay(client);
    await eventually(async () => {
      expect(await client.findByReferenceId('welcome-1')).toMatchObject({
        priority: 1,
        input: { since: new Date('2026-01-01') },
      });
      const [sync] = await collect(client.list({ handler: 'Sync' }));
      expect(await client.get(sync!.id)).toMatchObject({
        priority: 8,
        input: { table: 'notes', event: 'afterInsert', ids: [1] },
      });
    });

    const records = await store.records();
    expect(await records.errors.search({ rowId: 1 })).toMatchObject([
      { message: 'Declined', severity: 'critical', externalId: 'invoice-1', fields: { amount: 10n } },
    ]);
    await store.run(`insert into accounts (name, score) values ('A', 6)`);
    expect(await records.rules.evaluate('Scored', 1, { dryRun: true })).toMatchObject({
      passed: true,
      rules: [{ name: 'High' }, { name: 'Any' }],
    });

    const ctx = { idempotencyKey: 'key-1', unit: {}, spawn: jest.fn(), attachFinalizer: jest.fn() };
    const charge = records.handler({ name: 'Charge', execute: () => 'ran again' });
    expect(await charge.execute(ctx as any)).toEqual({ charged: 10n });
    expect([ctx.spawn.mock.calls, ctx.attachFinalizer.mock.calls]).toMatchObject([
      [[{ handler: 'Receipt' }]],
      [[{ handler: 'Tidy' }]],
    ]);
  });
}
