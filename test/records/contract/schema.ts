import { CamelCasePlugin, type Generated, ParseJSONResultsPlugin } from 'kysely';
import { createRecords, enqueue, migrate } from 'execution-units/records';
import { silent } from '../../support/namespace';
import type { Store } from '../stores';

export function schemaContract(store: Store) {
  test('migrate can run twice, and keeps what is stored', async () => {
    await migrate(store.db);
    await enqueue(store.db, 'Welcome');
    await migrate(store.db);
    expect(await store.outbox()).toHaveLength(1);
    expect((await store.run('select version from execution_units_version')).rows).toEqual([{ version: 1 }]);
  });

  test("migrate joins a transaction, such as one of Kysely's migrations, and is undone with it", async () => {
    const trx = await store.db.startTransaction().execute();
    await migrate(trx).finally(() => trx.rollback().execute());
    await expect(enqueue(store.db, 'Welcome')).rejects.toThrow('Run migrate(db)');

    await store.db.transaction().execute(migrate);
    await enqueue(store.db, 'Welcome');
    expect(await store.outbox()).toHaveLength(1);
  });

  test('tables from a later release are refused', async () => {
    await migrate(store.db);
    await store.run('update execution_units_version set version = 2');
    await expect(migrate(store.db)).rejects.toThrow(/at version 2.*Upgrade/);
  });

  test('a call before migrate says to run it', async () => {
    const records = createRecords({ db: store.db, tables: { notes: {} }, logger: silent });
    const calls = [
      () => enqueue(store.db, 'Welcome'),
      () => records.unitOfWork((work) => work.enqueue('Welcome')),
      () => records.errors.search(),
      () => records.rules.list(),
      () => records.admin.outbox.backlog(),
    ];
    for (const call of calls) await expect(call()).rejects.toThrow('Run migrate(db)');
  });

  test.each([
    [{ acounts: {} }, 'no table "acounts"'],
    [{ accounts: { search: ['nmae'] } }, 'Did you mean "name"?'],
    [{ accounts: { softDelete: 'name' } }, 'a timestamp column that may be null'],
    [{ accounts: { orderBy: 'name sideways' } }, 'not a column'],
    [{ accounts: { feilds: [] } }, 'Did you mean "fields"?'],
  ])('the declaration %j is refused', async (tables, message) => {
    await expect(store.records({ tables: tables as any })).rejects.toThrow(message);
  });

  test("the user's plugins apply to their tables and not to ours", async () => {
    interface Camel {
      orderLines: { lineId: Generated<number>; unitPrice: number; removedAt: string | null };
    }
    const id = store.dialect === 'postgres' ? 'serial' : 'integer';
    await store.run(
      `create table order_lines (line_id ${id} primary key, unit_price integer, removed_at text)`,
    );
    const { db } = store.open<Camel>({ plugins: [new CamelCasePlugin(), new ParseJSONResultsPlugin()] });
    const records = createRecords({
      db,
      tables: { orderLines: { id: 'lineId', softDelete: 'removedAt', orderBy: 'unitPrice desc' } },
      triggers: [{ name: 'Sync', table: 'orderLines', on: 'afterDelete', enqueue: 'Sync', capture: true }],
    });
    await records.migrate();
    await records.unitOfWork((work) => {
      const [first, second] = [1, 2, 3].map((unitPrice) => work.insert('orderLines', { unitPrice }));
      work.update('orderLines', first!, { unitPrice: 9 });
      work.delete('orderLines', second!);
    });
    await records.errors.add('Noted', { externalId: 'x', fields: { snake_case: 1 } });

    const { items, cursor } = await records.select('orderLines').page({ limit: 1 });
    expect(items).toEqual([{ lineId: 1, unitPrice: 9, removedAt: null }]);
    expect((await records.select('orderLines').page({ cursor })).items).toMatchObject([{ lineId: 3 }]);
    expect(await records.errors.search()).toMatchObject([{ externalId: 'x', fields: { snake_case: 1 } }]);
    expect(await store.outbox()).toMatchObject([{ input: { table: 'orderLines', ids: [2] } }]);
  });

  if (store.dialect === 'postgres') {
    test('a table may be in another schema, with an awkward name, a UUID for its id and an enum', async () => {
      await store.run(`create schema "Other"; create type "Other"."Mood" as enum ('calm', 'keen');
        create table "Other"."It's" (id uuid primary key default gen_random_uuid(), mood "Other"."Mood", code char(3))`);
      const table = "It's";
      const records = createRecords({
        db: store.open<any>().db.withSchema('Other'),
        tables: { [table]: { orderBy: 'mood' } },
        triggers: [{ name: 'Sync', table, on: 'afterUpdate', enqueue: 'Sync', capture: true }],
      });
      await records.migrate();
      const [calm, keen] = await records.unitOfWork((work) => [
        work.insert(table, {}),
        work.insert(table, {}),
      ]);
      await records.unitOfWork((work) => {
        work.update(table, String(calm.id).toUpperCase(), { mood: 'calm' });
        work.update(table, keen.id, { mood: 'keen', code: 'abc' });
      });
      const { cursor } = await records.select(table).page({ limit: 1 });
      expect((await records.select(table).page({ cursor })).items).toMatchObject([{ id: keen.id }]);
      const spellings = [String(keen.id).toUpperCase(), keen.id];
      expect(await records.select(table).byIds(spellings)).toMatchObject([{ id: keen.id }]);
      expect(await records.select(table).byId('no uuid')).toBeUndefined();

      const query = `select 1 where {mood} = 'keen' and {code} = 'abc' and $x$ {not} $x$ <> E'\\'{one}'`;
      await records.rules.save({ name: 'Keen', table, rules: [{ name: 'Keen', sequence: 1, query }] });
      expect((await records.rules.evaluate('Keen', keen.id)).passed).toBe(true);
      await store.run(`update "Other"."It's" set code = null`);
      expect(await records.admin.outbox.backlog()).toMatchObject({ pending: 1, capturedChanges: 2 });
    });
  }

  test('the admin surface describes tables, and checks the names that it is given', async () => {
    const { admin } = await store.records({ tables: { notes: { search: ['body'] } } });
    expect((await admin.tables())[0]).toEqual({
      name: 'notes',
      id: 'id',
      columns: [
        { name: 'id', type: 'integer', nullable: false },
        { name: 'body', type: 'text', nullable: false },
      ],
      fields: ['id', 'body'],
      search: ['body'],
    });
    await expect(admin.page('execution_units_outbox')).rejects.toThrow('not a declared table');
    await expect(admin.page('notes', { fields: ['body as id'] })).rejects.toThrow('not a column');
    await expect(admin.page('notes', { orderBy: 'body, id' })).rejects.toThrow('not a column');
    await expect(admin.triggers.setEnabled('*', false)).rejects.toThrow('"client" option');
  });
}
