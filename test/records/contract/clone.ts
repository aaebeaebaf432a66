import type { Store } from '../stores';

export function cloneContract(store: Store) {
  async function setUp() {
    await store.run(
      `insert into accounts (name, owner, score) values ('A', 'support', 1), ('B', 'support', 2)`,
    );
    return store.records({
      tables: { accounts: { fields: ['name', 'owner', 'score'], fieldSets: { basics: ['name', 'score'] } } },
      triggers: [{ name: 'Sync', table: 'accounts', on: 'afterInsert', enqueue: 'Sync' }],
    });
  }

  test('copies every writable column but some, in the order given, through the triggers', async () => {
    const records = await setUp();
    const ids = await records.clone('accounts', [2, 1, 2], { except: ['score'] });
    expect(await records.select('accounts').byIds(ids)).toEqual(
      ['B', 'A', 'B'].map((name, index) => ({ id: 3 + index, name, owner: 'support', score: null })),
    );
    expect(await store.outbox()).toMatchObject([{ input: { ids } }]);
  });

  test('copies a field set, with values of its own', async () => {
    const records = await setUp();
    const [id] = await records.clone('accounts', [2], {
      fieldSet: 'basics',
      values: (id) => ({ name: `Copy of ${id}` }),
    });
    expect(await records.select('accounts').byId(id!)).toEqual({
      id,
      name: 'Copy of 2',
      owner: 'sales',
      score: 2,
    });
  });

  test('copies nothing if a row or a field set is missing', async () => {
    const records = await setUp();
    await expect(records.clone('accounts', [1, 9])).rejects.toThrow('no row with the id 9');
    await expect(records.clone('accounts', [1], { fieldSet: 'basic' })).rejects.toThrow(
      'Did you mean "basics"?',
    );
    expect(await store.column('accounts', 'id')).toEqual([1, 2]);
  });
}
