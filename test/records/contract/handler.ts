import { defineHandler, type ExecutionContext, ExecutionResult } from 'execution-units';
import { aborted, eventually, latch, until } from '../../support/until';
import type { Store, Temporal } from '../stores';

const retry = { initialInterval: 10 };

export function handlerContract(store: Store, temporal: Temporal) {
  const notes = () => store.column('notes', 'body');

  test('an attempt that fails, in whatever way, leaves no writes', async () => {
    const records = await store.records({
      triggers: [
        { name: 'Refuse', table: 'accounts', on: 'beforeInsert', run: ({ rows }) => rows[0]!.addError('No') },
      ],
    });
    const write = records.handler({
      name: 'Write',
      retry,
      async execute({ input, attempt, signal }: ExecutionContext<string>, work) {
        work.insert('notes', { body: `${input} ${attempt}` });
        await work.flush();
        if (input === 'throws' && attempt === 1) throw new Error('Once');
        if (input === 'times out' && attempt === 1) await aborted(signal);
        if (input === 'is refused') work.insert('accounts', { name: 'A' });
        if (input === 'unstorable') return () => 0;
        return input === 'declines' ? ExecutionResult.failure('Declined') : 'written';
      },
    });
    const client = await temporal.serve(write);

    expect(await client.execute(write, 'throws')).toMatchObject({ data: 'written', attempts: 2 });
    for (const [input, type] of [
      ['declines', 'Failure'],
      ['is refused', 'WriteRefusedError'],
      ['unstorable', 'ValidationError'],
    ] as const) {
      expect(await client.execute(write, input)).toMatchObject({
        status: 'failed',
        attempts: 1,
        error: { type },
      });
    }
    const slow = await client.execute(write, 'times out', { timeout: '1s', retry: { maxAttempts: 20 } });
    expect(slow.data).toBe('written');
    expect(await notes()).toEqual(['throws 2', expect.stringMatching(/^times out (?!1$)/)]);
    expect(await records.errors.search({ text: 'Once' })).toMatchObject([
      { handler: 'Write', fields: { attempt: 1 } },
    ]);
  });

  test('an attempt that committed is not applied again, and its result and follow-ups are not lost', async () => {
    const records = await store.records();
    const followed: unknown[] = [];
    const follow = defineHandler({ name: 'Follow', execute: ({ input }) => void followed.push(input) });
    let runs = 0;
    const write = records.handler({
      name: 'Write',
      execute(ctx, work) {
        const note = work.insert('notes', { body: 'once' });
        const child = ctx.spawn(follow, 'spawned');
        ctx.attachFinalizer(follow, 'finalizer');
        if (++runs === 1) throw Object.assign(new Error('Deadlock'), { code: '40P01' });
        return { note, at: new Date(5), child: child.id };
      },
    });
    const crashing = defineHandler({
      name: 'Crashing',
      retry,
      async execute(ctx) {
        const answer = await write.execute(ctx);
        if (ctx.attempt === 1) throw new Error('Temporal never hears of the commit.');
        return answer;
      },
    });
    const client = await temporal.serve(crashing, follow);

    const result = await client.execute(crashing);
    expect(result).toMatchObject({ attempts: 2, data: { note: 1, at: new Date(5) } });
    expect([runs, await notes()]).toEqual([2, ['once']]);
    await eventually(() => expect(followed.toSorted()).toEqual(['finalizer', 'spawned']));
    expect(await client.get((result.data as any).child)).toMatchObject({ parentId: result.unitId });
    await eventually(async () => expect(await client.getChildUnits(result.unitId)).toHaveLength(2));

    await (await client.rerun(result.unitId)).result();
    expect(await notes()).toEqual(['once', 'once']);
  });

  test('two attempts at once commit only one', async () => {
    const records = await store.records();
    const release = latch();
    const execute = jest.fn(async (_ctx: unknown, work: any) => {
      await release.opened;
      return work.insert('notes', { body: 'once' });
    });
    const write = records.handler({ name: 'Write', execute });
    const ctx: any = { idempotencyKey: 'key', unit: { id: 'unit' }, signal: new AbortController().signal };
    const both = Promise.all([write.execute(ctx), write.execute(ctx)]);
    await until(() => execute.mock.calls.length > 0);
    release.open();
    expect([await both, await notes()]).toEqual([[1, 1], ['once']]);
  });

  test('a chain step can keep its partial writes, and is then not retried', async () => {
    const records = await store.records();
    const partial = records.handler({
      name: 'Partial',
      keepPartialWrites: true,
      async execute({ input }: ExecutionContext<string>, work) {
        work.insert('notes', { body: `${input}: flushed` });
        await work.flush();
        work.insert('notes', { body: `${input}: registered` });
        if (input === 'throw') throw new Error('Half-way');
        work.update('accounts', work.insert('accounts', { name: 'A' }), { parent_id: 99 });
      },
    });
    const count = records.handler({
      name: 'Count',
      execute: async () => (await records.select('notes').page()).items.length,
    });
    const client = await temporal.serve(partial, count);

    const steps = ['throw', 'bad write'].map((payload) => ({
      handler: partial,
      payload,
      continueOnFailure: true,
    }));
    expect(await (await client.chain([...steps, count])).result()).toMatchObject({ data: 3 });
    expect(await notes()).toEqual(['throw: flushed', 'throw: registered', 'bad write: flushed']);
    expect(await store.column('accounts', 'id')).toEqual([]);
    expect(await records.errors.search({ handler: 'Partial' })).toHaveLength(2);
  });

  test("a batch evaluates rules over a selector's pages, under the worker's switches", async () => {
    const audit = jest.fn();
    const records = await store.records({
      triggers: [{ name: 'Audit', table: 'notes', on: 'afterInsert', run: audit }],
    });
    await store.addAccounts('A', 'B', 'C', 'D', 'E');
    const rules = [{ name: 'Odd', sequence: 1, query: 'select 1 where {id} % 2 = 1' }];
    await records.rules.save({ name: 'Odd', table: 'accounts', rules, onPass: 'Note' });
    const source = records.select('accounts').source('Accounts', { fields: [], orderBy: 'name desc' });
    const note = records.handler({
      name: 'Note',
      execute: ({ input }: ExecutionContext<{ id: number }>, work) =>
        work.insert('notes', { body: String(input.id) }),
    });
    await (await temporal.client()).settings.set('trigger.Audit.active', false);
    const client = await temporal.serve(source, records.rules.handler, note);

    const batch = await client.batch(records.rules.handler, {
      source,
      chunkSize: 2,
      payload: { group: 'Odd' },
    });
    expect((await batch.result()).data).toEqual({ items: 5, chunks: 3, failedChunks: 0 });
    await store.relay(client);
    await eventually(async () => expect((await notes()).sort()).toEqual(['1', '3', '5']));
    expect(audit).not.toHaveBeenCalled();
  });

  test('a chunk of rules that is retried names the same units, and passes over rows that have gone', async () => {
    const { rules } = await store.records();
    await store.addAccounts('A');
    await rules.save({
      name: 'All',
      table: 'accounts',
      rules: [{ name: 'Yes', sequence: 1, query: 'select 1' }],
      onPass: 'Note',
    });
    const ctx: any = { idempotencyKey: 'key', input: { items: [1, 99], payload: { group: 'All' } } };
    const first = await rules.handler.execute(ctx);
    expect(first).toMatchObject([{ id: 1, unitId: expect.stringContaining('ref:') }]);
    expect(await rules.handler.execute(ctx)).toEqual(first);
  });
}
