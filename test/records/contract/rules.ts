import type { Rule } from 'execution-units/records';
import type { Store } from '../stores';

const PASS = 'select 1';
const FAIL = 'select 1 where 1 = 0';

export function rulesContract(store: Store) {
  async function withGroup(rules: Partial<Rule>[], onPass?: string) {
    const records = await store.records();
    await store.run(`insert into accounts (name, score) values ('A', 20), ('it''s {id}', null)`);
    const numbered = rules.map((rule, index) => ({
      name: `r${index}`,
      sequence: index,
      query: PASS,
      ...rule,
    }));
    await records.rules.save({ name: 'Check', table: 'accounts', rules: numbered, onPass });
    return records;
  }

  test('groups are stored, replaced, listed and deleted', async () => {
    const { rules } = await withGroup([{}]);
    const group = {
      name: 'Another',
      table: 'notes',
      description: 'Text',
      rules: [{ name: 'only', sequence: 1, query: FAIL }],
    };
    await rules.save({ ...group, description: 'Old' });
    await rules.save(group);
    expect((await rules.list()).map(({ name }) => name)).toEqual(['Another', 'Check']);
    expect(await rules.get('Another')).toEqual(group);
    await rules.delete('Another');
    expect(await rules.get('Another')).toBeUndefined();
    await expect(rules.evaluate('Another', 1)).rejects.toMatchObject({ code: 'NOT_FOUND' });
    await expect(rules.evaluate('Check', 9)).rejects.toThrow('no row with the id 9');
  });

  test.each<[string, Partial<Rule>[], string, boolean]>([
    ['a failure moves on, and a pass ends the group', [{ query: FAIL }, {}, {}], 'r0- r1+', true],
    ['evaluateNext goes on after a pass', [{ evaluateNext: true }, { query: FAIL }], 'r0+ r1-', false],
    ['next jumps', [{ query: FAIL, next: 'r2' }, {}, { query: FAIL }], 'r0- r2-', false],
    ['sequence is numeric', [{ sequence: 10 }, { sequence: 2, query: FAIL }], 'r1- r0+', true],
  ])('%s', async (_name, rules, trail, passed) => {
    const outcome = await (await withGroup(rules)).rules.evaluate('Check', 1);
    expect(outcome.rules.map((rule) => `${rule.name}${rule.passed ? '+' : '-'}`).join(' ')).toBe(trail);
    expect(outcome).toMatchObject({ group: 'Check', table: 'accounts', id: 1, passed });
  });

  test('variables are bound, from the row or the caller, and braces in quotes and comments are text', async () => {
    const { rules } = await withGroup([
      {
        query: `\uFEFFselect 1 from accounts where name = {name} and id = { id } -- {nothing}'\r\n;`,
        evaluateNext: true,
      },
      {
        query: `select 1 /* {nothing}; */ where {name} = 'it''s {id}' and {score} is null`,
        evaluateNext: true,
      },
      { query: 'select 1 where {score} > 3', evaluateNext: true },
      { query: 'select 1 from accounts where name = {other}' },
    ]);
    const results = async (other: string) =>
      (await rules.evaluateAll('Check', [1, '2'], { variables: { other } })).map((o) =>
        o.rules.map((r) => r.passed),
      );
    expect(await results("x' or '1' = '1")).toEqual([
      [true, false, true, false],
      [true, true, false, false],
    ]);
    expect((await results('A'))[0]).toEqual([true, false, true, true]);
    await expect(rules.evaluate('Check', 1)).rejects.toThrow('"other" is not a given variable');
  });

  test('a pass starts a unit with the outcome, unless it is a dry run', async () => {
    const { rules } = await withGroup([{ query: 'select 1 where {score} = 20' }], 'Promote');
    await rules.evaluateAll('Check', [1, 2], { dryRun: true });
    const [passed, failed] = await rules.evaluateAll('Check', [1, 2]);
    expect(await store.outbox()).toMatchObject([
      { id: passed!.unitId, handler: 'Promote', input: { id: 1, passed: true } },
    ]);
    expect(failed!.unitId).toBeUndefined();
  });

  test.each<[string, Partial<Rule>[]]>([
    ['cycle: r0 → r1 → r0', [{}, { next: 'r0' }]],
    ['cycle: r1 → r1', [{ next: 'r2' }, { next: 'r1' }, {}]],
    ['not a rule of this group', [{ next: 'r9' }]],
    ['a name of its own', [{ name: 'x' }, { name: 'x' }]],
    ['from 1 to 100 rules', []],
    ['is not a query', [{ query: 'delete from accounts' }]],
    ['more than one statement', [{ query: 'select 1; delete from accounts' }]],
    ['parentheses', [{ query: 'select 1) as a, (select 1' }]],
    ['never closed', [{ query: "select 'a" }]],
    ['Write a variable as {name}', [{ query: 'select $1' }]],
  ])('a group is refused with: %s', async (message, rules) => {
    await expect(withGroup(rules)).rejects.toThrow(message);
  });

  test('a query cannot write, and its error names the rule', async () => {
    const writes = [
      'with gone as (delete from accounts returning id) select * from gone',
      'with x as (select 1) delete from accounts',
    ];
    if (store.dialect === 'postgres') {
      await store.run(
        `create function wipe() returns int language sql as 'delete from accounts returning id'`,
      );
      writes.push('select wipe()');
    }
    const { rules } = await withGroup([{}]);
    for (const query of writes) {
      await rules.save({ name: 'Check', table: 'accounts', rules: [{ name: 'Wipe', sequence: 1, query }] });
      await expect(rules.evaluate('Check', 1)).rejects.toThrow('The rule "Wipe" failed');
    }
    expect(await store.column('accounts', 'id')).toEqual([1, 2]);
  });

  test('an endless query is stopped at the time limit', async () => {
    const query = 'with recursive n(i) as (select 1 union all select i from n) select count(*) from n';
    const records = await withGroup([{ name: 'Endless', query }]);
    await expect(records.rules.evaluate('Check', 1, { timeout: 200 })).rejects.toMatchObject({
      code: 'LIMIT_EXCEEDED',
      message: expect.stringContaining('"Endless" took longer than the limit of 200ms'),
    });
    await records.unitOfWork((work) => work.insert('notes', { body: 'still usable' }));
  });

  test('evaluation inside a unit of work is refused', async () => {
    const records = await withGroup([{}]);
    await expect(records.unitOfWork(() => records.rules.evaluate('Check', 1))).rejects.toThrow(
      'only committed rows',
    );
  });
}
