import { sql } from 'kysely';
import type { Store } from '../stores';

export function accessContract(store: Store) {
  async function setUp() {
    const records = await store.records<{ team: string }>({
      tables: {
        notes: { access: () => ({ read: false, write: false }) },
        contacts: {
          access: () => ({ read: true, write: true, writableRows: (eb) => eb('email', '<>', 'locked') }),
        },
        accounts: {
          search: ['name', 'shout'],
          orderBy: 'score',
          access: async ({ team }) => ({
            read: ['name', 'owner'],
            write: ['name', 'owner'],
            rows: () => sql`owner = ${team} or owner = 'everyone'`,
          }),
        },
      },
      triggers: [
        {
          name: 'Audit',
          table: 'accounts',
          on: 'afterUpdate',
          run: ({ work }) => work.insert('notes', { body: 'audit' }),
        },
      ],
    });
    await store.run(
      `insert into accounts (name, owner, score) values ('Ours', 'sales', 2), ('Theirs', 'support', 0), ('Shared', 'everyone', 1)`,
    );
    await store.run(`insert into contacts (email) values ('locked'), ('free')`);
    return { records, sales: records.as({ team: 'sales' }) };
  }
  const denied = (text: string) => ({ code: 'PERMISSION_DENIED', message: expect.stringContaining(text) });

  test("reads and search see only the caller's tables, fields and rows", async () => {
    const { records, sales } = await setUp();
    const accounts = sales.select('accounts');
    expect((await accounts.page()).items).toEqual([
      { id: 1, name: 'Ours', owner: 'sales' },
      { id: 3, name: 'Shared', owner: 'everyone' },
    ]);
    expect(await accounts.byIds([2, 3])).toMatchObject([{ id: 3 }]);
    expect((await accounts.page({ where: () => sql`1 = 0 or id = 2` })).items).toEqual([]);
    expect(await accounts.search('rs')).toMatchObject([{ name: 'Ours' }]);
    expect(await accounts.search('!')).toEqual([]);
    expect(await records.select('accounts').search('!')).toHaveLength(3);

    await expect(accounts.byId(1, { fields: ['score'] })).rejects.toMatchObject(denied('"score"'));
    await expect(accounts.page({ orderBy: 'score' })).rejects.toMatchObject(denied('"score"'));
    await expect(sales.select('notes').page()).rejects.toMatchObject(denied('read "notes"'));
  });

  test.each<[string, (work: any) => unknown]>([
    ['write to "notes"', (work) => work.insert('notes', { body: 'x' })],
    ['field "score"', (work) => work.update('accounts', 1, { score: 9 })],
    ['field "score"', (work) => work.insert('accounts', { name: 'x', score: 9 })],
    ['delete', (work) => work.delete('accounts', 1)],
    ['such a row', (work) => work.insert('accounts', { name: 'x', owner: 'support' })],
    ['such a row', (work) => work.update('accounts', 1, { owner: 'support' })],
    ['such a row', (work) => work.update('contacts', 1, { email: 'unlocked' })],
    ['such a row', (work) => work.delete('contacts', 1)],
  ])('a write is denied: %s', async (text, write) => {
    const { sales } = await setUp();
    await expect(sales.unitOfWork(write)).rejects.toMatchObject(denied(text));
    expect(await store.column('accounts', 'owner')).toEqual(['sales', 'support', 'everyone']);
  });

  test("a hidden row is not found, and an allowed write's triggers may do more than the caller", async () => {
    const { records, sales } = await setUp();
    await expect(sales.unitOfWork((work) => work.update('accounts', 2, { name: 'x' }))).rejects.toMatchObject(
      { code: 'NOT_FOUND' },
    );
    await sales.unitOfWork((work) => {
      work.update('accounts', 1, { name: 'x' });
      work.delete('contacts', 2);
    });
    expect(await store.column('notes', 'body')).toEqual(['audit']);

    const nested = records.unitOfWork(() =>
      sales.unitOfWork((work) => work.update('accounts', 1, { score: 9 })),
    );
    await expect(nested).rejects.toMatchObject(denied('"score"'));
  });

  test.each([
    ['rows', false],
    ['rows', null],
    ['writableRows', false],
  ])('%s: %s is an error, and does not open every row', async (option, value) => {
    const access = () => ({ read: true, write: true, [option]: value });
    const records = await store.records({ tables: { notes: { access } } });
    const attempt = records.as({}).unitOfWork((work) => work.insert('notes', { body: 'x' }));
    await expect(attempt).rejects.toThrow(`tables.notes.access.${option}`);
  });

  test('a clone copies only what the caller may read and write', async () => {
    const { records, sales } = await setUp();
    const [id] = await sales.clone('accounts', [1]);
    expect(await records.select('accounts').byId(id!)).toMatchObject({ name: 'Ours', score: null });
    await expect(sales.clone('accounts', [2])).rejects.toMatchObject({ code: 'NOT_FOUND' });
  });
}
