import type { Store } from '../stores';

export function errorLogContract(store: Store) {
  test("a trigger's error survives the rollback that it caused, once, with where it arose", async () => {
    const records = await store.records({
      triggers: [
        {
          name: 'Outer',
          table: 'accounts',
          on: 'afterInsert',
          run: ({ work }) => work.insert('notes', { id: 7, body: 'x' }),
        },
        {
          name: 'Inner',
          table: 'notes',
          on: 'afterInsert',
          async run() {
            await records.errors.add('About to fail', { severity: 'info' });
            throw new RangeError('Broke');
          },
        },
      ],
    });
    await expect(records.unitOfWork((work) => work.insert('accounts', { name: 'A' }))).rejects.toThrow(
      'Broke',
    );
    expect(await store.column('accounts', 'id')).toEqual([]);
    expect(await records.errors.search()).toMatchObject([
      {
        message: 'Broke',
        type: 'RangeError',
        severity: 'error',
        table: 'notes',
        rowIds: ['7'],
        handler: 'Inner',
        action: 'afterInsert',
        stack: expect.stringContaining('error-log.ts'),
      },
      { message: 'About to fail', severity: 'info' },
    ]);
  });

  test("so do the database's own errors, and refusals", async () => {
    const records = await store.records({
      triggers: [
        { name: 'Keep', table: 'accounts', on: 'beforeDelete', run: ({ rows }) => rows[1]!.addError('Kept') },
      ],
    });
    await store.addAccounts('A', 'B');
    await expect(
      records.unitOfWork((work) => work.update('accounts', 2, { parent_id: 9 })),
    ).rejects.toBeDefined();
    await expect(
      records.unitOfWork((work) => [1, 2].map((id) => work.delete('accounts', id))),
    ).rejects.toThrow('Kept');
    expect(await records.errors.search()).toMatchObject([
      { severity: 'warning', handler: 'Keep', table: 'accounts', rowIds: ['2'] },
      { severity: 'error', module: 'unit-of-work', action: 'update', table: 'accounts', rowIds: ['2'] },
    ]);
  });

  test('a log that cannot be written does not hide the error', async () => {
    const records = await store.records();
    await store.run('drop table execution_units_errors');
    await expect(records.unitOfWork(() => Promise.reject(new Error('Mine')))).rejects.toThrow('Mine');
  });

  test('any code can add entries, and search them', async () => {
    const records = await store.records();
    const { errors } = records;
    const fields = { at: new Date(5), note: 'Überfällig' };
    await errors.add(new Error('100% \0 down'), {
      module: 'billing',
      action: 'charge',
      externalId: "in'v",
      fields,
    });
    await errors.add('1000 slow', {
      module: 'billing',
      severity: 'critical',
      table: 'accounts',
      rowIds: [11, 'a"b'],
    });
    await errors.add(null, { module: 'mail', rowIds: [1] });

    const ids = async (filter: Parameters<typeof errors.search>[0]) =>
      (await errors.search(filter)).map(({ id }) => id);
    expect(await errors.search({ externalId: "in'v" })).toMatchObject([
      { action: 'charge', fields, createdAt: expect.any(Date) },
    ]);
    expect(await ids({ module: 'billing' })).toEqual([2, 1]);
    expect(await ids({ module: 'billing', severity: 'critical', table: 'accounts' })).toEqual([2]);
    expect(await ids({ text: '100%' })).toEqual([1]);
    expect(await ids({ text: 'überf' })).toEqual([1]);
    expect(await ids({ rowId: 1 })).toEqual([3]);
    expect(await ids({ rowId: 'a"b' })).toEqual([2]);
    expect(await ids({ before: 3, limit: 1 })).toEqual([2]);
    expect(await ids({ since: Date.now() + 60_000 })).toEqual([]);
    expect(await ids({ since: 0, until: Date.now() + 60_000 })).toEqual([3, 2, 1]);
    const { createdAt } = (await errors.search({ before: 2 }))[0]!;
    expect([await ids({ since: createdAt }), await ids({ until: createdAt })]).toEqual([[3, 2, 1], []]);
    await expect(errors.add('x', { severity: 'high' as any })).rejects.toThrow('one of info');

    expect(await records.cleanup({ olderThan: '1d' })).toEqual({ deleted: 0 });
    await store.run('update execution_units_errors set created_at = 0 where id < 3');
    expect(await records.cleanup({ olderThan: '1d' })).toEqual({ deleted: 2 });
    expect(await ids({})).toEqual([3]);
  });
}
