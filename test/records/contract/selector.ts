import fc from 'fast-check';
import type { Store } from '../stores';

async function allPages(selector: any, options: object) {
  const ids: number[] = [];
  let cursor: string | undefined;
  do {
    const page = await selector.page({ ...options, cursor });
    expect(page.items).not.toEqual([]);
    ids.push(...page.items.map(({ id }: any) => id));
    cursor = page.cursor;
  } while (cursor);
  return ids;
}

export function selectorContract(store: Store) {
  async function accounts(...names: string[]) {
    const records = await store.records({
      tables: {
        accounts: { softDelete: 'deleted_at', fields: ['name'], orderBy: 'name', search: ['name', 'owner'] },
      },
    });
    await store.addAccounts(...names);
    return records.select('accounts');
  }

  test("uses the table's fields and order, which the caller's replace", async () => {
    const selector = await accounts('B', 'C', 'A');
    expect(await selector.page()).toEqual({
      items: [
        { id: 3, name: 'A' },
        { id: 1, name: 'B' },
        { id: 2, name: 'C' },
      ],
    });
    const latest = await selector.page({
      fields: ['owner'],
      orderBy: 'id desc',
      where: (eb) => eb('id', '<', 3),
      limit: 1,
    });
    expect(latest.items).toEqual([{ id: 2, owner: 'sales' }]);
  });

  test('reads by ids in their order, however many, and passes over those that match nothing', async () => {
    const selector = await accounts('A', 'B');
    const many = Array.from({ length: 70_000 }, (_, n) => n + 3);
    expect(await selector.byIds([2, 'x', ...many, 2 ** 40, '1', 1, '\0'])).toMatchObject([
      { id: 2 },
      { id: 1 },
    ]);
    expect(await selector.byIds([])).toEqual([]);
    await expect(selector.byIds('12')).rejects.toThrow('Give an array');
  });

  test('pages give every row once and in order, whatever the ties, nulls and directions', async () => {
    const records = await store.records();
    const row = fc.record({ name: fc.constantFrom('a', 'b', 'c'), score: fc.constantFrom(null, 2, 10) });
    const sign = fc.constantFrom(1, -1);
    const property = fc.asyncProperty(
      fc.array(row, { minLength: 1, maxLength: 20, size: 'max' }),
      fc.tuple(sign, sign),
      fc.integer({ min: 1, max: 5 }),
      async (rows, [byScore, byName], limit) => {
        await store.run('delete from accounts');
        const stored = rows.map((values, id) => ({ ...values, id }));
        await store.db.insertInto('accounts').values(stored).execute();
        const rank = ({ score }: (typeof rows)[number]) => (score === null ? 99 : score * byScore);
        stored.sort((a, b) => rank(a) - rank(b) || a.name.localeCompare(b.name) * byName);
        const orderBy = [byScore > 0 ? 'score' : 'score desc', byName > 0 ? 'name asc' : 'name desc'];
        expect(await allPages(records.select('accounts'), { orderBy, limit })).toEqual(
          stored.map(({ id }) => id),
        );
      },
    );
    await fc.assert(property, { seed: 1, numRuns: 30 });
  });

  test('pages by times that differ only in microseconds', async () => {
    const selector = await accounts('A', 'B', 'C');
    for (const id of [1, 2, 3]) {
      await store.run(
        `update accounts set deleted_at = '2030-01-01T00:00:00.00000${4 - id}Z' where id = ${id}`,
      );
    }
    expect(await allPages(selector, { orderBy: 'deleted_at', withDeleted: true, limit: 1 })).toEqual([
      3, 2, 1,
    ]);
  });

  test('a cursor outlives its row, and fits no other order', async () => {
    const selector = await accounts('A', 'B', 'C');
    const { cursor } = await selector.page({ limit: 2 });
    await store.run('delete from accounts where id < 3');
    expect((await selector.page({ cursor })).items).toEqual([{ id: 3, name: 'C' }]);
    await expect(selector.page({ cursor, orderBy: 'owner' })).rejects.toThrow('Start again');
    await expect(selector.page({ cursor: 'junk' })).rejects.toThrow('Start again');
  });

  describe('search', () => {
    const names = async (found: Promise<{ name: string }[]>) => (await found).map(({ name }) => name);

    test('ignores case, puts rows that start with the text first, and takes a filter, fields and a limit', async () => {
      const selector = await accounts('Big École', 'Écoles', 'Other', 'école Deleted', 'A école');
      await store.run(`update accounts set deleted_at = '2030-01-01' where id = 4`);
      expect(await names(selector.search(' éCOLE '))).toEqual(['Écoles', 'A école', 'Big École']);
      expect(await names(selector.search('école', { where: (eb) => eb('id', '<>', 2), limit: 1 }))).toEqual([
        'A école',
      ]);
      expect(await selector.search('SAL', { fields: ['owner'], limit: 1 })).toEqual([
        { id: 5, owner: 'sales' },
      ]);
      expect(await selector.search('')).toEqual([]);
      expect(await selector.search('\0')).toEqual([]);
      await expect(selector.search('x'.repeat(201))).rejects.toThrow('limit of 200');
    });

    test('reads wildcards and quotes as text', async () => {
      const marks = [...Array.from('%_\'"\\*?[]^$.|(){}+-😀'), '***=', '[a-z]', "' or 1=1 --"];
      const all = marks.map((mark) => `1${mark}1`);
      const selector = await accounts('1x1', ...all);
      for (const name of all) expect(await names(selector.search(name))).toEqual([name]);
      expect(await names(selector.search('***='))).toEqual(['1***=1']);
    });

    test('needs declared columns', async () => {
      await expect((await store.records()).select('notes').search('x')).rejects.toThrow(
        'Declare its "search"',
      );
    });
  });
}
