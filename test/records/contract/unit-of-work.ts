import { enqueue, type UnitOfWork } from 'execution-units/records';
import { latch } from '../../support/until';
import type { Shop, Store } from '../stores';

export function unitOfWorkContract(store: Store) {
  test('commits rows, units and events together', async () => {
    const records = await store.records();
    const account = await records.unitOfWork((work) => {
      const account = work.insert('accounts', { name: 'Acme' });
      work.insert('contacts', { account_id: account, email: 'a@example.com' });
      work.enqueue('Welcome', () => ({ accountId: account.id }), { priority: 1 });
      work.publish({ type: 'account.created', data: { name: 'Acme' } });
      return account;
    });
    expect(await store.column('contacts', 'account_id')).toEqual([account.id]);
    expect(await store.outbox()).toMatchObject([
      { handler: 'Welcome', input: { accountId: account.id }, options: { priority: 1 } },
      { handler: 'event:account.created', input: { name: 'Acme' } },
    ]);
  });

  test('any error undoes everything, even what was flushed or written directly', async () => {
    const records = await store.records();
    const attempt = records.unitOfWork(async (work) => {
      work.insert('accounts', { name: 'Acme' });
      work.enqueue('Welcome');
      await work.flush();
      await work.trx.insertInto('notes').values({ body: 'direct' }).execute();
      await enqueue(work.trx, 'Direct');
      work.insert('contacts', { account_id: 99, email: 'a@example.com' });
    });
    await expect(attempt).rejects.toMatchObject({ message: expect.stringMatching(/foreign key/i) });
    expect([
      await store.column('accounts', 'id'),
      await store.column('notes', 'id'),
      await store.outbox(),
    ]).toEqual([[], [], []]);
  });

  test('fills links within one table, back to an earlier table, and from an updated row', async () => {
    const records = await store.records();
    await store.addAccounts('Old');
    await records.unitOfWork((work) => {
      const parent = work.insert('accounts', { name: 'Parent' });
      const child = work.insert('accounts', { name: 'Child', parent_id: parent });
      const contact = work.insert('contacts', { email: 'a@example.com', account_id: child });
      work.insert('accounts', { name: 'Partner', main_contact_id: contact, parent_id: child });
      work.update('accounts', parent, { parent_id: child });
      work.update('accounts', 1, { parent_id: parent });
    });
    expect(await store.column('accounts', 'name')).toEqual(['Old', 'Parent', 'Child', 'Partner']);
    expect(await store.column('accounts', 'parent_id')).toEqual([2, 3, 2, 3]);
    expect(await store.column('accounts', 'main_contact_id')).toEqual([null, null, null, 1]);
    expect(await store.column('contacts', 'account_id')).toEqual([3]);
  });

  test('follows foreign keys where ids are given: parents in first, children out first', async () => {
    const records = await store.records({ tables: { accounts: {} } });
    await records.unitOfWork((work) => {
      work.insert('contacts', { id: 5, account_id: 7, email: 'a@example.com' });
      work.insert('accounts', { id: 7, name: 'Acme' });
    });
    expect(await store.column('contacts', 'account_id')).toEqual([7]);
    await records.unitOfWork((work) => {
      work.delete('accounts', 7);
      work.delete('contacts', 5);
    });
    expect(await store.column('accounts', 'id')).toEqual([]);
  });

  test('a new row can take over the unique value of a deleted one', async () => {
    const records = await store.records();
    const old = await records.unitOfWork((work) => work.insert('contacts', { email: 'a@example.com' }));
    await records.unitOfWork((work) => {
      work.insert('contacts', { id: 9, email: 'a@example.com' });
      work.delete('contacts', old.id);
    });
    expect(await store.column('contacts', 'id')).toEqual([9]);
  });

  test('a parent is deleted only after its children have moved to its successor', async () => {
    const records = await store.records({ tables: { accounts: {} } });
    await records.unitOfWork((work) =>
      work.insert('contacts', {
        email: 'a@example.com',
        account_id: work.insert('accounts', { name: 'Old' }),
      }),
    );
    await records.unitOfWork((work) => {
      work.delete('accounts', 1);
      work.update('contacts', 1, { account_id: work.insert('accounts', { name: 'New' }) });
    });
    expect(await store.column('accounts', 'name')).toEqual(['New']);
    expect(await store.column('contacts', 'account_id')).toEqual([2]);
  });

  test('keeps both changes when two parts of a service change different columns of one row', async () => {
    const records = await store.records();
    await store.addAccounts('Acme', 'Other');
    await records.unitOfWork((work) => {
      work.update('accounts', 1, { name: 'Renamed', score: 1 });
      work.update('accounts', 2, { score: 5 });
      work.update('accounts', '1', { owner: 'support', score: 2, name: undefined });
    });
    expect(await records.select('accounts').byIds([1, 2])).toMatchObject([
      { name: 'Renamed', owner: 'support', score: 2 },
      { name: 'Other', owner: 'sales', score: 5 },
    ]);
  });

  test("a column that only some rows give gets the database's default in the others", async () => {
    const records = await store.records();
    await records.unitOfWork((work) => {
      work.insert('accounts', { name: 'A', owner: 'support' });
      work.insert('accounts', { name: 'B' });
    });
    expect(await store.column('accounts', 'owner')).toEqual(['support', 'sales']);
  });

  test('binds booleans, dates, bytes, JSON and numbers given for text', async () => {
    const postgres = store.dialect === 'postgres';
    const types = postgres
      ? 'flag boolean, at timestamptz, data bytea, doc jsonb'
      : 'flag, at text, data blob, doc text';
    await store.run(`create table things (id text primary key, ${types})`);
    const records: any = await store.records({ tables: { things: {} } as any });
    const values = { flag: true, at: new Date(5), data: Uint8Array.of(1, 2), doc: [{ a: 1 }] };
    await records.unitOfWork((work: any) =>
      [7, 8].map((id) => work.insert('things', id === 7 ? { id, ...values } : { id })),
    );
    await records.unitOfWork((work: any) => work.update('things', 8, values));
    await records.clone('things', [7], { values: { id: 9 } });

    const rows = await records.select('things').byIds([7, 8, 9]);
    const stored = postgres
      ? { flag: true, at: new Date(5), doc: [{ a: 1 }] }
      : { flag: 1, at: '1970-01-01T00:00:00.005Z', doc: '[{"a":1}]' };
    expect(rows).toMatchObject(['7', '8', '9'].map((id) => ({ id, ...stored })));
    expect(rows.map((row: any) => Buffer.from(row.data).toString('hex'))).toEqual(['0102', '0102', '0102']);
  });

  test('soft-deletes and undeletes', async () => {
    const records = await store.records();
    await store.addAccounts('Acme');
    await records.unitOfWork((work) => work.delete('accounts', 1));
    expect(await records.select('accounts').byId(1)).toBeUndefined();
    expect(await records.select('accounts').byId(1, { withDeleted: true })).toMatchObject({ name: 'Acme' });
    await expect(records.unitOfWork((work) => work.update('accounts', 1, { score: 1 }))).rejects.toThrow(
      'no row',
    );
    await records.unitOfWork((work) => work.undelete('accounts', 1));
    expect(await records.select('accounts').byId(1)).toMatchObject({ deleted_at: null });
  });

  test.each<[string, (work: any) => unknown]>([
    ['Did you mean "accounts"?', (work) => work.insert('acounts', {})],
    ['Did you mean "name"?', (work) => work.insert('accounts', { nmae: 'x' })],
    ['"id" cannot be undefined', (work) => work.update('accounts', undefined, {})],
    ['no row with the id 9', (work) => work.update('accounts', 9, { name: 'x' })],
    ['no row with the id "abc"', (work) => work.delete('accounts', 'abc')],
    ['no deleted row', (work) => work.undelete('accounts', 1)],
    ['Declare its "softDelete"', (work) => work.undelete('notes', 1)],
    ['Use work.delete()', (work) => work.update('accounts', 1, { deleted_at: new Date() })],
    ['cannot change the id', (work) => work.update('accounts', 1, { id: 2 })],
    ['has no id yet', (work) => work.insert('notes', { body: 'x' }).id],
    ['not one of "notes"', (work) => work.delete('accounts', work.insert('notes', { body: 'x' }))],
    ['a plain value', (work) => work.insert('notes', { body: () => 'x' })],
    ['"priority" cannot be -1', (work) => work.enqueue('Welcome', {}, { priority: -1 })],
  ])('refuses misuse with: %s', async (message, misuse) => {
    const records = await store.records();
    await store.addAccounts('Acme');
    await expect(records.unitOfWork(misuse)).rejects.toThrow(message);
  });

  test('refuses a write after its end, which would be lost', async () => {
    const records = await store.records();
    const work = await records.unitOfWork((work) => work);
    expect(() => work.insert('notes', { body: 'late' })).toThrow('has ended');
  });

  test('a nested unit of work joins the outer one, and its failure fails that too', async () => {
    const records = await store.records();
    const addNote = async (body: string) =>
      (await records.unitOfWork((work) => work.insert('notes', { body }))).id;
    const attempt = records.unitOfWork(async () => {
      const ids = await Promise.all(['a', 'b'].map(addNote));
      expect(await records.select('notes').byIds(ids)).toMatchObject([{ body: 'a' }, { body: 'b' }]);
      await records.unitOfWork((work) => work.delete('notes', 99)).catch(() => undefined);
    });
    await expect(attempt).rejects.toThrow('no row with the id 99');
    expect(await store.column('notes', 'id')).toEqual([]);
  });

  test('concurrent read-modify-writes through a trigger lose no update', async () => {
    const records = await store.records({
      triggers: [
        {
          name: 'Count',
          table: 'accounts',
          on: 'beforeUpdate',
          run: ({ rows }) => rows.map((row) => (row.values.score = (row.old!.score ?? 0) + 1)),
        },
      ],
    });
    await store.addAccounts('Acme');
    await Promise.all(
      Array.from({ length: 20 }, () => records.unitOfWork((work) => work.update('accounts', 1, {}))),
    );
    expect(await store.column('accounts', 'score')).toEqual([20]);
  });

  test('gives up on a lock conflict after maxAttempts, and keeps nothing of the tries', async () => {
    const records = await store.records();
    const code = store.dialect === 'postgres' ? '40001' : 'SQLITE_BUSY';
    const body = jest.fn(async (work: UnitOfWork<Shop>) => {
      work.insert('notes', { body: 'try' });
      await work.flush();
      throw Object.assign(new Error('conflict'), { code });
    });
    await expect(records.unitOfWork(body, { maxAttempts: 3 })).rejects.toThrow('conflict');
    expect(body).toHaveBeenCalledTimes(3);
    expect(await store.column('notes', 'id')).toEqual([]);
    expect(await records.errors.search()).toHaveLength(1);
  });

  // SQLite has one writer at a time, so it cannot deadlock.
  if (store.dialect === 'postgres') {
    test('runs the victim of a real deadlock again', async () => {
      const records = await store.records();
      await store.addAccounts('A', 'B');
      const holding = [latch(), latch()];
      let runs = 0;
      const cross = (own: number) =>
        records.unitOfWork(async (work) => {
          runs++;
          work.insert('notes', { body: `from ${own}` });
          work.update('accounts', own + 1, { score: own });
          await work.flush();
          holding[own]!.open();
          await holding[1 - own]!.opened;
          work.update('accounts', 2 - own, { score: own });
        });
      await Promise.all([cross(0), cross(1)]);
      expect(runs).toBeGreaterThan(2);
      expect((await store.column('notes', 'body')).sort()).toEqual(['from 0', 'from 1']);
      expect(new Set(await store.column('accounts', 'score')).size).toBe(1);
    });
  }

  test('a failed statement that was caught never passes for a commit', async () => {
    const records = await store.records();
    const attempt = records.unitOfWork(async (work) => {
      work.insert('contacts', { email: 'taken' });
      work.enqueue('Welcome');
      await work.flush();
      const again = work.trx.insertInto('contacts').values({ email: 'taken' });
      await again.execute().catch(() => undefined);
    });
    // SQLite undoes only the statement, and Postgres the whole transaction.
    if (store.dialect === 'sqlite') await attempt;
    else await expect(attempt).rejects.toThrow('aborted');
    expect(await store.outbox()).toHaveLength(store.dialect === 'sqlite' ? 1 : 0);
  });

  test('units that are still on their way when the transaction rolls back are not stored', async () => {
    await store.records();
    const attempt = store.db
      .transaction()
      .execute((trx) =>
        Promise.all([1, 2, 3, -1].map((priority) => enqueue(trx, 'Welcome', {}, { priority }))),
      );
    await expect(attempt).rejects.toThrow('priority');
    expect(await store.outbox()).toEqual([]);
  });

  test('an enqueue that was not awaited still commits with its transaction', async () => {
    await store.records();
    await store.db.transaction().execute(async (trx) => {
      await trx.insertInto('notes').values({ body: 'x' }).execute();
      for (const name of ['First', 'Second']) void enqueue(trx, name);
    });
    expect(await store.outbox()).toMatchObject([{ handler: 'First' }, { handler: 'Second' }]);
  });

  test('a nested unit of work that nobody awaited cannot commit by halves', async () => {
    const [writing, registered] = [latch(), latch()];
    const run = () => (writing.open(), registered.opened);
    const records = await store.records({
      triggers: [{ name: 'Slow', table: 'notes', on: 'afterInsert', run }],
    });
    const attempt = records.unitOfWork((outer) => {
      outer.insert('notes', { body: 'first' });
      const late = writing.opened.then(() =>
        records.unitOfWork((work) => {
          work.insert('contacts', { email: 'half' });
          work.update('accounts', 99, { name: 'Missing' });
          registered.open();
        }),
      );
      late.catch(() => undefined);
    });
    await expect(attempt).rejects.toMatchObject({ code: 'NOT_FOUND' });
    expect(await store.column('contacts', 'email')).toEqual([]);
  });

  test('10,000 rows with three triggers take statements by the chunk', async () => {
    const records = await store.records({
      triggers: [
        {
          name: 'Score',
          table: 'accounts',
          on: 'beforeInsert',
          run: ({ rows }) => rows.map(({ values }) => (values.score = Number(values.name))),
        },
        {
          name: 'Contact',
          table: 'accounts',
          on: 'afterInsert',
          run: ({ rows, work }) =>
            rows.map(({ values }) => work.insert('contacts', { account_id: values.id, email: values.name })),
        },
        { name: 'Sync', table: 'accounts', on: 'afterInsert', enqueue: 'Sync' },
      ],
    });
    store.statements.length = 0;
    const added = await records.unitOfWork((work) =>
      Array.from({ length: 10_000 }, (_, n) =>
        work.insert('accounts', { name: `${n}`, owner: n % 2 ? 'x' : undefined }),
      ),
    );
    // Ten for each table, one for the outbox, and at most four to begin and commit.
    expect(store.statements.length).toBeLessThanOrEqual(25);

    store.statements.length = 0;
    await records.unitOfWork((work) =>
      added.map(({ id }, n) => work.update('accounts', id, { parent_id: n + 1 })),
    );
    expect(store.statements.length).toBeLessThanOrEqual(24);

    const { rows } =
      await store.run(`select count(*) as count from accounts a join contacts c on c.account_id = a.id
      where c.email = a.name and a.parent_id = a.score + 1 and a.parent_id = a.id`);
    expect(Number(rows[0].count)).toBe(10_000);
    expect((await store.outbox()).flatMap(({ input }) => input.ids)).toEqual(added.map(({ id }) => id));
  });

  test("wide rows stay within the database's limit on parameters", async () => {
    const columns = Array.from({ length: 100 }, (_, n) => `c${n}`);
    await store.run(
      `create table wide (id integer primary key, ${columns.map((c) => `${c} integer`).join()})`,
    );
    const records: any = await store.records({ tables: { wide: {} } as any });
    const ids = Array.from({ length: 700 }, (_, id) => id);
    const filled = (value: number) => Object.fromEntries(columns.map((column) => [column, value]));
    await records.unitOfWork((work: any) => {
      for (const id of ids) work.insert('wide', { id, ...filled(0) });
      for (const id of ids.slice(0, 350)) work.update('wide', id, filled(id));
    });
    expect(await store.column('wide', 'c99')).toEqual(ids.map((id) => (id < 350 ? id : 0)));
    expect(Math.max(...store.statements.map(({ parameters }) => parameters))).toBeLessThan(32_766);
  });
}
