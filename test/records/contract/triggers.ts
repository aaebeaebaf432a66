import {
  Domain,
  type Trigger,
  type TriggerContext,
  type TriggerRow,
  WriteRefusedError,
} from 'execution-units/records';
import type { Selectable } from 'kysely';
import { TRIGGER_EVENTS } from '../../../records/triggers/events';
import { latch } from '../../support/until';
import type { Shop, Store } from '../stores';

type AccountTrigger = Trigger<Shop, 'accounts'>;

/** Notes its name for each new account. */
function noting(name: string, options: Partial<AccountTrigger> = {}): AccountTrigger {
  return {
    name,
    table: 'accounts',
    on: 'afterInsert',
    run: ({ rows, work }) =>
      rows.map(({ values }) => work.insert('notes', { body: `${name} ${values.name}` })),
    ...options,
  };
}

export function triggerContract(store: Store) {
  const notes = () => store.column('notes', 'body');
  async function withTriggers(...triggers: Trigger<Shop>[]) {
    const records = await store.records({ triggers, maxDepth: 3 });
    const add = (...names: string[]) =>
      records.unitOfWork((work) => names.map((name) => work.insert('accounts', { name })));
    return { records, add };
  }

  test('fire for each event with all rows at once, old and new', async () => {
    const seen: unknown[] = [];
    const { records, add } = await withTriggers({
      name: 'Watch',
      table: 'accounts',
      on: TRIGGER_EVENTS,
      run: ({ event, rows }) =>
        seen.push([
          event,
          ...rows.map(
            (row) => `${row.values.id} ${row.old?.name}>${row.values.name} ${row.changedFields.join()}`,
          ),
        ]),
    });
    await add('A', 'B');
    await records.unitOfWork((work) => work.update('accounts', 1, { name: 'C', owner: 'sales' }));
    await records.unitOfWork((work) => work.delete('accounts', 2));
    await records.unitOfWork((work) => work.undelete('accounts', 2));
    await store.addAccounts('Written directly');
    expect(seen).toEqual([
      ['beforeInsert', 'undefined undefined>A name', 'undefined undefined>B name'],
      ['afterInsert', '1 undefined>A id,name,owner,shout', '2 undefined>B id,name,owner,shout'],
      ['beforeUpdate', '1 A>C name'],
      ['afterUpdate', '1 A>C name,shout'],
      ['beforeDelete', '2 B>B '],
      ['afterDelete', '2 B>B deleted_at'],
      ['afterUndelete', '2 B>B deleted_at'],
    ]);
  });

  test('run in numeric order, so 2 before 10, with ties as listed and inactive ones left out', async () => {
    const { add } = await withTriggers(
      noting('ten', { order: 10 }),
      noting('unset'),
      noting('two', { order: 2 }),
      noting('also two', { order: 2 }),
      noting('off', { active: false }),
    );
    await add('A');
    expect(await notes()).toEqual(['two A', 'also two A', 'ten A', 'unset A']);
  });

  test('`when` picks the rows', async () => {
    const { add } = await withTriggers(noting('picky', { when: (row) => row.values.name !== 'B' }));
    await add('A', 'B', 'C');
    expect(await notes()).toEqual(['picky A', 'picky C']);
  });

  test('what a before trigger sets or registers is written; an assignment afterwards throws', async () => {
    const score: AccountTrigger['run'] = ({ rows }) =>
      rows.map(({ values }) => (values.score = values.name.length));
    const { records, add } = await withTriggers(
      { name: 'Score', table: 'accounts', on: ['beforeInsert', 'beforeUpdate'], run: score },
      noting('early', { on: 'beforeInsert' }),
      { name: 'Late', table: 'accounts', on: 'afterDelete', run: score },
    );
    await add('A', 'BB');
    await records.unitOfWork((work) => work.update('accounts', 1, { name: 'AAA' }));
    expect(await store.column('accounts', 'score')).toEqual([3, 2]);
    expect(await notes()).toEqual(['early A', 'early BB']);
    await expect(records.unitOfWork((work) => work.delete('accounts', 1))).rejects.toThrow('read only');
  });

  test("errors on rows refuse the write, and every trigger's are listed", async () => {
    const { add } = await withTriggers(
      noting('Short', {
        on: 'beforeInsert',
        run: ({ rows }) =>
          rows.filter((row) => row.values.name.length < 2).map((row) => row.addError('Too short', 'name')),
      }),
      noting('Last', { on: 'beforeInsert', run: ({ rows }) => rows.at(-1)!.addError('One too many') }),
    );
    const error = await add('A', 'Fine', 'C').catch((thrown: unknown) => thrown);
    expect(error).toBeInstanceOf(WriteRefusedError);
    expect((error as WriteRefusedError).errors).toEqual([
      { table: 'accounts', index: 0, field: 'name', message: 'Too short', trigger: 'Short' },
      { table: 'accounts', index: 2, field: 'name', message: 'Too short', trigger: 'Short' },
      { table: 'accounts', index: 2, message: 'One too many', trigger: 'Last' },
    ]);
    expect((error as Error).message).toContain('new row 3 of accounts, name: Too short');
    expect(await store.column('accounts', 'id')).toEqual([]);
  });

  test('a service that a trigger calls reads and writes in the same commit', async () => {
    async function greet(id: number) {
      const account = await records.select('accounts').byId(id);
      await records.unitOfWork((work) => work.insert('notes', { body: `Hello ${account!.name}` }));
      if (account!.name === 'Bad') throw new Error('No');
    }
    const { records, add } = await withTriggers(
      noting('Greet', { run: ({ rows }) => greet(rows[0]!.values.id) }),
    );
    await add('Good');
    await expect(add('Bad')).rejects.toThrow('No');
    expect(await notes()).toEqual(['Hello Good']);
  });

  test('a failure aborts the write by default, and later triggers do not run', async () => {
    const later = jest.fn();
    const { add } = await withTriggers(
      noting('first'),
      noting('Broken', { run: () => Promise.reject(new Error('Broke')) }),
      noting('later', { run: later }),
    );
    await expect(add('A')).rejects.toThrow('Broke');
    expect(later).not.toHaveBeenCalled();
    expect([await store.column('accounts', 'id'), await notes()]).toEqual([[], []]);
  });

  test("with onError 'log', all that the failed call did is undone and the write goes on", async () => {
    const { records, add } = await withTriggers(
      noting('Flaky', {
        on: 'beforeInsert',
        onError: 'log',
        async run({ rows, work, trx }) {
          rows[0]!.values.score = 1;
          rows[0]!.addError('Half-way');
          work.insert('notes', { body: 'flushed' });
          work.enqueue('Never');
          await work.flush();
          work.insert('notes', { body: 'registered' });
          await trx.insertInto('contacts').values({ account_id: 99, email: 'x' }).execute();
        },
      }),
      noting('later'),
    );
    await add('A');
    expect([await store.column('accounts', 'score'), await notes(), await store.outbox()]).toEqual([
      [null],
      ['later A'],
      [],
    ]);
    expect(await records.errors.search()).toMatchObject([
      { handler: 'Flaky', severity: 'error', action: 'beforeInsert', fields: { passedOver: true } },
    ]);
  });

  describe('re-entry', () => {
    const raise = ({ rows, work }: TriggerContext<Shop, 'accounts'>, to = Infinity) =>
      rows
        .filter(({ values }) => values.score! < to)
        .map(({ values }) => work.update('accounts', values.id, { score: values.score! + 1 }));

    test('goes to onConsecutiveRun with its depth, for that trigger alone, and starts afresh each time', async () => {
      const calls: string[] = [];
      const { records, add } = await withTriggers(
        noting('Raise', {
          on: 'afterUpdate',
          run: (ctx) => [calls.push(`run ${ctx.depth}`), raise(ctx)],
          onConsecutiveRun: (ctx) => [calls.push(`again ${ctx.depth}`), raise(ctx, 2)],
        }),
        noting('Other', {
          on: 'afterUpdate',
          order: 1,
          run: () => calls.push('other'),
          onConsecutiveRun: () => calls.push('other again'),
        }),
      );
      await add('A');
      await records.unitOfWork(async (work) => {
        work.update('accounts', 1, { score: 0 });
        await work.flush();
        work.update('accounts', 1, { score: 5 });
      });
      expect(calls.join()).toBe('other,run 0,other,again 1,other,again 2,other,run 0,other,again 1');
    });

    test('is refused beyond maxDepth', async () => {
      const run = jest.fn((ctx) => raise(ctx));
      const { records, add } = await withTriggers(noting('Endless', { on: 'afterUpdate', run }));
      await add('A');
      await expect(
        records.unitOfWork((work) => work.update('accounts', 1, { score: 0 })),
      ).rejects.toMatchObject({
        code: 'LIMIT_EXCEEDED',
        limit: 3,
        message: expect.stringContaining('"Endless"'),
      });
      expect(run).toHaveBeenCalledTimes(4);
      expect(await store.column('accounts', 'score')).toEqual([null]);
    });

    test('into the flush that fired the trigger is an error, not a hang', async () => {
      let flushOuter!: () => Promise<void>;
      const { records } = await withTriggers(noting('Outer', { run: () => flushOuter() }));
      const attempt = records.unitOfWork((work) => {
        flushOuter = () => work.flush();
        work.insert('accounts', { name: 'A' });
      });
      await expect(attempt).rejects.toThrow('use ctx.work');
    });
  });

  describe('a bypass', () => {
    test('takes out the named triggers, a table, or all, and nests', async () => {
      const { records, add } = await withTriggers(noting('one'), noting('two'));
      await records.bypass({ triggers: ['one'] }, async () => {
        await records.bypass({ triggers: ['two'] }, () => add('A'));
        await add('B');
      });
      await records.bypass({ tables: ['accounts'] }, () => add('C'));
      await records.bypass({ tables: ['notes'] }, () => add('D'));
      await records.bypass({}, () => add('E'));
      expect(await notes()).toEqual(['two B', 'one D', 'two D']);
      await expect(records.bypass({ triggers: ['onee'] }, () => add('F'))).rejects.toThrow(
        'Did you mean "one"?',
      );
    });

    test('leaks neither into a concurrent request nor into what outlives the call', async () => {
      const { records, add } = await withTriggers(noting('seen'));
      const [inside, ended] = [latch(), latch()];
      let straggler!: Promise<unknown>;
      const bypassed = records.bypass({}, async () => {
        straggler = ended.opened.then(() => add('Straggler'));
        await inside.opened;
        await add('Bypassed');
      });
      await add('Concurrent');
      inside.open();
      await bypassed;
      ended.open();
      await straggler;
      expect(await notes()).toEqual(['seen Concurrent', 'seen Straggler']);
    });

    test('within a unit of work covers what it registers, whoever flushes', async () => {
      const { records } = await withTriggers(noting('seen'));
      await records.unitOfWork(async (work) => {
        work.insert('accounts', { name: 'Before' });
        await records.bypass({}, () => work.flush());
        await records.bypass({}, () => work.insert('accounts', { name: 'Inside' }));
        work.insert('accounts', { name: 'After' });
      });
      expect(await notes()).toEqual(['seen Before', 'seen After']);
    });
  });

  test('a domain class gives defaults, validation and hooks', async () => {
    class Accounts extends Domain<Shop, 'accounts'> {
      readonly table = 'accounts';
      protected override defaults() {
        return { score: 10, owner: 'support' };
      }
      protected override validate(row: TriggerRow<Selectable<Shop['accounts']>>) {
        if (row.values.score! < 0) row.addError('Negative', 'score');
      }
      protected override afterUpdate({ rows, work }: TriggerContext<Shop, 'accounts'>) {
        for (const row of rows)
          if (row.changed('score')) work.insert('notes', { body: `was ${row.old!.score}` });
      }
    }
    const { records } = await withTriggers(new Accounts());
    await records.unitOfWork((work) => work.insert('accounts', { name: 'A', owner: 'sales' }));
    await records.unitOfWork((work) => work.update('accounts', 1, { score: 11 }));
    await expect(
      records.unitOfWork((work) => work.update('accounts', 1, { score: -1 })),
    ).rejects.toMatchObject({
      errors: [{ id: 1, field: 'score', trigger: 'Accounts' }],
    });
    expect(await records.select('accounts').byId(1)).toMatchObject({ owner: 'sales', score: 11 });
    expect(await notes()).toEqual(['was 10']);
  });

  test.each<[string, any]>([
    ['Did you mean "accounts"?', { table: 'account' }],
    ['one of beforeInsert', { on: 'insert' }],
    ['Did you mean "order"?', { ordre: 1 }],
    ['Give a number', { order: '2' }],
    ['either "run" or "enqueue"', { enqueue: 'Sync' }],
    ['either "run" or "enqueue"', { run: undefined }],
    ['Use an "after" event', { run: undefined, enqueue: 'Sync', on: 'beforeInsert' }],
    ['Filter in the handler', { run: undefined, enqueue: 'Sync', capture: true, when: () => true }],
    ['no "enqueue"', { capture: true }],
    ['could never fire', { table: 'notes', on: 'afterUndelete' }],
    ['a name of its own', { name: 'first' }],
  ])('a wrong declaration is refused with: %s', async (message, fault) => {
    await expect(withTriggers(noting('first'), noting('second', fault))).rejects.toThrow(message);
  });
}
