import type { Trigger } from 'execution-units/records';
import { convertChanges } from '../../../records/outbox/changes';
import { own } from '../../../records/sql/own-tables';
import { silent } from '../../support/namespace';
import { latch } from '../../support/until';
import type { Shop, Store } from '../stores';

const sync: Trigger<Shop> = {
  name: 'SyncAccounts',
  table: 'accounts',
  on: ['afterInsert', 'afterUpdate', 'afterDelete', 'afterUndelete'],
  enqueue: 'Sync',
  capture: true,
};

export function afterCommitContract(store: Store) {
  /** What the relay would submit. */
  async function announced() {
    while (await convertChanges(own(store.db), { get: () => undefined }, silent));
    const units = await store.outbox();
    await store.run('delete from execution_units_outbox');
    return units.map(({ input }) => `${input.event} ${JSON.stringify(input.ids)}`).sort();
  }

  test('a trigger enqueues its handler with the ids, and its options and payload', async () => {
    const options = { priority: 1, payload: { system: 'erp' } };
    const records = await store.records({
      triggers: [
        {
          name: 'Sync',
          table: 'notes',
          on: 'afterInsert',
          enqueue: 'Sync',
          options,
          when: (row) => row.values.body !== 'b',
        },
      ],
    });
    await records.unitOfWork((work) => ['a', 'b', 'c'].map((body) => work.insert('notes', { body })));
    expect(await store.outbox()).toMatchObject([
      {
        handler: 'Sync',
        options: { priority: 1 },
        input: { system: 'erp', table: 'notes', event: 'afterInsert', ids: [1, 3] },
      },
    ]);
  });

  test("capture reports another program's writes as the same events", async () => {
    await store.records({ triggers: [sync] });
    const { db } = store.open();
    await db
      .insertInto('accounts')
      .values([{ name: 'A' }, { name: 'B' }, { name: 'C' }])
      .execute();
    await db.updateTable('accounts').set({ score: 1 }).where('id', '=', 1).execute();
    await db.updateTable('accounts').set({ deleted_at: '2030-01-01' }).where('id', '>', 1).execute();
    expect(await announced()).toEqual(['afterDelete [2,3]', 'afterInsert [1,2,3]', 'afterUpdate [1]']);

    await db.updateTable('accounts').set({ deleted_at: null }).where('id', '=', 2).execute();
    await db.deleteFrom('accounts').where('id', '<>', 2).execute();
    const rolledBack = await db.startTransaction().execute();
    await rolledBack.insertInto('accounts').values({ name: 'D' }).execute();
    await rolledBack.rollback().execute();
    expect(await announced()).toEqual(['afterDelete [1]', 'afterUndelete [2]']);
  });

  test('a write through a unit of work is reported once, and not at all under a bypass', async () => {
    const records = await store.records({ triggers: [sync] });
    await records.unitOfWork(async (work) => {
      work.insert('accounts', { name: 'A' });
      await work.flush();
      await work.trx.updateTable('accounts').set({ score: 1 }).execute();
    });
    await records.bypass({}, () => records.unitOfWork((work) => work.delete('accounts', 1)));
    expect(await announced()).toEqual(['afterInsert [1]', 'afterUpdate [1]']);
  });

  test('capture can be switched off for a bulk load, and goes with its declaration', async () => {
    const records = await store.records({ triggers: [sync] });
    await records.setCapture('accounts', false);
    await store.addAccounts('Loaded');
    await records.migrate();
    await records.unitOfWork((work) => work.update('accounts', 1, { score: 1 }));
    await store.addAccounts('Loaded too');
    await records.setCapture('accounts', true);
    await store.addAccounts('Captured');
    expect(await records.admin.outbox.backlog()).toMatchObject({ pending: 1, capturedChanges: 1 });
    expect(await announced()).toEqual(['afterInsert [3]', 'afterUpdate [1]']);

    await store.records();
    await store.addAccounts('No longer');
    expect(await records.admin.outbox.backlog()).toEqual({
      pending: 0,
      capturedChanges: 0,
      bad: 0,
      badRows: [],
    });
  });

  // SQLite has neither concurrent writers nor roles.
  if (store.dialect === 'postgres') {
    test('a pause within one transaction hides no write of another', async () => {
      await store.records({ triggers: [sync] });
      const [paused, written] = [latch(), latch()];
      const load = store.db.transaction().execute(async (trx: any) => {
        await trx.insertInto('execution_units_capture_pauses').values({ table_name: 'accounts' }).execute();
        await trx.insertInto('accounts').values({ name: 'Loaded' }).execute();
        paused.open();
        await written.opened;
        await trx.deleteFrom('execution_units_capture_pauses').execute();
      });
      await paused.opened;
      await store.addAccounts('Other');
      written.open();
      await load;
      expect(await announced()).toEqual(['afterInsert [2]']);
    });

    test('a program with rights on its own table alone is captured', async () => {
      await store.records({ triggers: [sync] });
      const [schema] = (await store.run('select current_schema() as name')).rows;
      await store.run(`create role importer; grant usage on schema ${schema.name} to importer;
        grant insert on accounts to importer; set local role importer; set local search_path = public;
        insert into ${schema.name}.accounts (name) values ('Imported')`);
      expect(await announced()).toEqual(['afterInsert [1]']);
    });
  }
}
