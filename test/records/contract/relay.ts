import { sql } from 'kysely';
import { defineHandler } from 'execution-units';
import { createRecords, enqueue, migrate, startRelay } from 'execution-units/records';
import { silent } from '../../support/namespace';
import { eventually, until } from '../../support/until';
import type { Store, Temporal } from '../stores';
import { unreliableRoute } from '../unreliable-route';

export function relayContract(store: Store, temporal: Temporal) {
  const { relay } = store;
  const drained = () => until(async () => (await store.outbox()).length === 0);

  test('units, events and captured changes reach their handlers, and a row that comes twice runs once', async () => {
    const seen: unknown[] = [];
    const listen = defineHandler({
      name: 'Listen',
      on: 'shop.opened',
      execute: ({ input }) => void seen.push(input),
    });
    const client = await temporal.serve(listen);
    const records = await store.records({
      triggers: [{ name: 'Listen', table: 'notes', on: 'afterInsert', enqueue: listen, capture: true }],
    });
    const { id } = await enqueue(store.db, listen, { at: new Date(5) });
    await store.run(
      'create table copy as select format, handler, unit, created_at from execution_units_outbox',
    );
    await records.unitOfWork((work) => work.publish({ type: 'shop.opened', data: 'event' }));
    await store.run(`insert into notes (body) values ('direct')`);
    await relay(client);

    await until(() => seen.length === 3);
    expect(seen).toEqual(
      expect.arrayContaining([
        { at: new Date(5) },
        'event',
        { table: 'notes', event: 'afterInsert', ids: [1] },
      ]),
    );
    await client.result(id);
    await store.run(
      'insert into execution_units_outbox (format, handler, unit, created_at) select * from copy',
    );
    await drained();
    await client.result(id);
    expect(seen).toHaveLength(3);
  });

  test('bad rows block no others, and stay visible until they are mended or discarded', async () => {
    const { outbox } = (await store.records()).admin;
    const client = await temporal.client();
    await client.executeAsync('Other', {}, { referenceId: 'taken' });
    await enqueue(store.db, 'Clash', {}, { referenceId: 'taken' });
    await enqueue(store.db, 'Garbled');
    const later = await enqueue(store.db, 'Later');
    const good = await enqueue(store.db, 'Good');
    await store.run(`update execution_units_outbox set unit = '{' where id = 2`);
    await store.run('update execution_units_outbox set format = 2 where id = 3');
    await relay(client);

    await eventually(async () =>
      expect(await outbox.backlog()).toMatchObject({
        pending: 3,
        bad: 3,
        oldestAt: expect.any(Date),
        badRows: [
          { id: 1, handler: 'Clash', error: expect.stringContaining('"Other"') },
          { id: 2, handler: 'Garbled', error: expect.stringContaining('JSON') },
          { id: 3, handler: 'Later', error: expect.stringContaining('Upgrade the relay') },
        ],
      }),
    );
    expect(await client.get(good.id)).toBeDefined();

    await store.run(
      `update execution_units_outbox set format = 1, due_at = ${Date.now() + 3_600_000} where id = 3`,
    );
    await outbox.retry(3);
    await outbox.discard(1);
    await outbox.discard(2);
    await drained();
    expect(await client.get(later.id)).toBeDefined();
    await expect(outbox.discard(1)).rejects.toMatchObject({ code: 'NOT_FOUND' });
  });

  test("a fault in the client's set-up makes no row a bad one", async () => {
    const { outbox } = (await store.records()).admin;
    const client = await temporal.client();
    await client.close();
    await enqueue(store.db, 'Good');
    const report = jest.fn();
    await relay(client, { logger: Object.assign(silent.child({}), { warn: report, error: report }) });

    await until(() => report.mock.calls.length > 0);
    expect(await outbox.backlog()).toMatchObject({ pending: 1, bad: 0 });
  });

  test('wrong options are refused at the start', async () => {
    const client = await temporal.client();
    await expect(relay(client)).rejects.toThrow('Run migrate(db)');
    await expect(relay(Promise.resolve(client) as any)).rejects.toThrow('await connect()');
    await expect(relay(client, { leese: 1 } as any)).rejects.toThrow('Did you mean "lease"?');
  });

  test('a relay whose start was not awaited delivers, and can be stopped', async () => {
    await migrate(store.db);
    const client = await temporal.client();
    await startRelay({ db: store.db, client }).stop();

    const starting = startRelay({ db: store.db, client, pollInterval: 20 });
    store.onCleanUp(() => starting.stop());
    const { id } = await enqueue(store.db, 'Welcome');
    await drained();
    expect(await client.get(id)).toBeDefined();
  });

  if (store.dialect === 'sqlite') {
    test('a process that did not migrate also waits for a busy file', async () => {
      await migrate(store.db);
      const client = await temporal.client();
      const firstCalls: ((db: Store['db']) => Promise<unknown>)[] = [
        async (db) => (await startRelay({ db, client })).stop(),
        (db) =>
          createRecords({ db, tables: { notes: {} } })
            .select('notes')
            .page(),
      ];
      for (const firstCall of firstCalls) {
        const { db } = store.open();
        await firstCall(db);
        expect((await sql`pragma busy_timeout`.execute(db)).rows).toEqual([{ timeout: 5000 }]);
      }
    });

    // An outage takes seconds to notice, and has nothing to do with the database.
    test('while Temporal is down, commits go on under the last known switches, and their units follow', async () => {
      const route = await unreliableRoute(temporal.address);
      store.onCleanUp(route.close);
      const client = await temporal.client({ address: route.address });
      const warn = jest.fn();
      const logger = Object.assign(silent.child({}), { warn });
      const triggers = ['Delayed', 'Off'].map(
        (name) => ({ name, table: 'notes', on: 'afterInsert', enqueue: name }) as const,
      );
      const records = await store.records({ client, triggers, logger });
      await records.admin.triggers.change('Off', { active: false });
      await records.unitOfWork(() => undefined);
      await relay(client, { logger, lease: 200 });

      route.cut();
      let commits = 0;
      const warned = (text: string) => warn.mock.calls.some(([, message]) => message.includes(text));
      await until(async () => {
        if (!warned('last known'))
          await records.unitOfWork((work) => work.insert('notes', { body: String(++commits) }));
        return warned('last known') && warned('will try again');
      });
      expect(await records.admin.outbox.backlog()).toMatchObject({ pending: commits, bad: 0 });

      route.mend();
      await drained();
      await eventually(async () => expect(await client.count({ handler: 'Delayed' })).toBe(commits));
    });
  } else {
    test('a notification wakes the relay, also after Postgres has crashed', async () => {
      await migrate(store.db);
      const client = await temporal.client();
      let lastQuery = '';
      const connection = store.open({ log: ({ query }) => void (lastQuery = query.sql) });
      await relay(client, { ...connection, pollInterval: '1h' });
      // Once its last query is a look at an empty outbox, only a notification can wake it.
      async function expectDelivery() {
        for (const name of ['First', 'Second']) {
          const { id } = await enqueue(store.db, name);
          await drained();
          expect(await client.get(id)).toBeDefined();
          await until(() => lastQuery.startsWith('select "id" from "execution_units_outbox"'));
        }
      }
      await expectDelivery();
      await store.run('checkpoint');
      await store.postgres.restart({ crash: true });
      await expectDelivery();
    });
  }
}
