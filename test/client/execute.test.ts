import fc from 'fast-check';
import {
  AbstractExecutionHandler,
  defineHandler,
  type ExecutionContext,
  type ExecutionHandler,
  ExecutionMode,
  ExecutionResult,
  ExecutionUnit,
} from '../../client';
import { echo, welcome } from '../support/handlers';
import { historyOf, latch, unique, until, useTemporal } from '../support/temporal';

const temporal = useTemporal();
const quick = { initialInterval: 10 };

describe('running a unit', () => {
  test('gives its typed result, and a record of it', async () => {
    const units = await temporal.serve(welcome);
    const result = await units.execute(
      welcome,
      { accountId: 'a1' },
      { description: 'Say hello', priority: 2 },
    );
    expect(result).toMatchObject({
      status: 'succeeded',
      data: { task: 'a1/free' },
      attempts: 1,
      duplicate: false,
    });
    expect([result.isSuccess(), result.isPending(), result.isFailure()]).toEqual([true, false, false]);
    expect(await units.get(result.unitId)).toMatchObject({
      name: expect.stringMatching(/^Welcome_[\da-f-]{36}$/),
      handler: 'Welcome',
      description: 'Say hello',
      status: 'succeeded',
      mode: 'synchronous',
      priority: 2,
      input: { accountId: 'a1' },
      data: { task: 'a1/free' },
      attempts: 1,
    });
  });

  test('costs no more history events than a bare workflow with one activity; inline, fewer', async () => {
    const inline = defineHandler({ name: 'Inline', inline: true, execute: () => 1 });
    const tuned = defineHandler({ name: 'Tuned', retry: { maxAttempts: 5 }, priority: 1, execute: () => 1 });
    const { client } = await temporal.worker([echo, inline, tuned]);
    const events = async (target: ExecutionHandler | string) =>
      (await historyOf(client, (await client.execute(target)).unitId)).length;
    expect([await events(echo), await events(tuned), await events('Tuned'), await events(inline)]).toEqual([
      11, 11, 11, 6,
    ]);
  });

  test('asynchronously returns once the unit is stored, with no worker up', async () => {
    const units = await temporal.client();
    const unit = ExecutionUnit.configure()
      .withName('Welcome Account')
      .withHandler(welcome)
      .withPayload({ accountId: 'a2' });
    const built = unit.withMode(ExecutionMode.ASYNCHRONOUS).build();
    expect(await units.get(built.id)).toBeUndefined();
    const pending = await units.execute(built, { plan: 'pro' });
    expect([pending.isPending(), pending.unitId]).toEqual([true, built.id]);
    expect(await units.get(built.id)).toMatchObject({
      name: built.name,
      correlationId: built.correlationId,
      phase: 'queued',
      attempts: 0,
    });

    await temporal.worker([welcome]);
    expect((await units.result(built.id)).data).toEqual({ task: 'a2/pro' });
    expect((await units.executeAsync(built)).duplicate).toBe(true);
  });

  test('a wait that ends early leaves the unit running', async () => {
    const finish = latch();
    const slow = defineHandler({ name: 'Slow', execute: () => finish.opened });
    const units = await temporal.serve(slow);
    const timedOut = await units.execute(slow, undefined, { waitTimeout: 50 });
    const given = await units.result(timedOut.unitId, { signal: AbortSignal.abort() });
    expect([timedOut.status, given.status]).toEqual(['active', 'active']);
    finish.open();
    expect((await units.result(timedOut.unitId)).status).toBe('succeeded');
  });

  test('class handlers are named after their class, and validate, process and onError take turns', async () => {
    class Doubler implements ExecutionHandler<number, number> {
      execute(ctx: ExecutionContext<number>) {
        return ExecutionResult.success(ctx.input * 2);
      }
    }
    class Careful extends AbstractExecutionHandler<string, string> {
      retry = { maxAttempts: 2, ...quick };
      protected override validate({ input }: ExecutionContext<string>) {
        return input === '' ? 'It is empty.' : undefined;
      }
      protected process({ input }: ExecutionContext<string>): string {
        throw new Error(input);
      }
      protected override onError(error: unknown) {
        return (error as Error).message === 'known' ? ExecutionResult.success('mended') : undefined;
      }
    }
    const units = await temporal.serve(new Doubler(), new Careful());
    expect((await units.execute('Doubler', 4)).data).toBe(8);
    expect(await units.execute(new Careful(), '')).toMatchObject({
      error: { message: 'It is empty.' },
      attempts: 1,
    });
    expect((await units.execute(new Careful(), 'known')).data).toBe('mended');
    expect(await units.execute(new Careful(), 'other')).toMatchObject({
      error: { message: 'other' },
      attempts: 2,
    });
  });

  test('each attempt has its own copy of the input, and the same idempotency key', async () => {
    const seen: unknown[][] = [];
    const handler = defineHandler({
      name: 'Copies',
      retry: quick,
      execute({ get, put, putAll, toMap, attempt, idempotencyKey }) {
        seen.push([get('a.b[0]'), get('mark', 'none'), idempotencyKey]);
        put('mark', attempt);
        putAll({ extra: true });
        if (attempt === 1) throw new Error('again');
        return toMap();
      },
    });
    const units = await temporal.serve(handler);
    const { data, unitId } = await units.execute(handler, { a: { b: [7] } });
    expect(data).toEqual({ a: { b: [7] }, mark: 2, extra: true });
    expect(seen).toEqual([[7, 'none', expect.any(String)], seen[0]]);
    await (await units.rerun(unitId)).result();
    expect(seen[2]![2]).not.toBe(seen[0]![2]);
  });

  test('executeAll runs side by side and keeps the input order', async () => {
    let arrived = 0;
    const meet = defineHandler({
      name: 'Meet',
      async execute(ctx) {
        arrived++;
        await until(() => arrived === 3);
        return ctx.input;
      },
    });
    const units = await temporal.serve(meet);
    const built = [1, 2, 3].map((n) =>
      ExecutionUnit.configure().withHandler(meet).withPayload({ n, shared: 'own' }).build(),
    );
    const results = await units.executeAll([...built, built[0]!], { shared: 'all' });
    expect([...results].map(([id, { data }]) => [id, data])).toEqual(
      built.map(({ id }, i) => [id, { n: i + 1, shared: 'all' }]),
    );
  });

  test('executeAll refuses a stream, of which it would run nothing', async () => {
    async function* stream() {
      yield 'Echo';
    }
    const units = await temporal.client();
    await expect(units.executeAll(stream() as any)).rejects.toThrow('submitAll');
  });

  test('storeResult false keeps the data in the worker', async () => {
    const units = await temporal.serve(defineHandler({ name: 'Secret', execute: () => 'the-marker' }));
    const result = await units.execute('Secret', undefined, { storeResult: false });
    expect([result.status, result.data]).toEqual(['succeeded', undefined]);
    const completed = (await historyOf(units, result.unitId)).find(
      (event) => event.activityTaskCompletedEventAttributes,
    );
    expect(
      Buffer.from(completed!.activityTaskCompletedEventAttributes!.result!.payloads![0]!.data!).toString(),
    ).not.toContain('the-marker');
  });
});

describe('values', () => {
  test('come back as they went in', async () => {
    const units = await temporal.serve(echo);
    const rich = {
      date: new Date(5),
      map: new Map([[1n, new Set([NaN])]]),
      holes: [undefined],
      bytes: new Uint8Array([1, 2]),
      proto: JSON.parse('{"__proto__":{"admin":true}}'),
    };
    const { data, unitId } = await units.execute(echo, rich);
    expect(data).toEqual(rich);
    expect(Object.keys((data as typeof rich).proto)).toEqual(['__proto__']);
    expect((await units.get(unitId))!.input).toEqual(rich);
    const anything = fc.anything({
      withBigInt: true,
      withDate: true,
      withMap: true,
      withSet: true,
      stringUnit: 'binary',
    });
    await fc.assert(
      fc.asyncProperty(anything, async (value) =>
        expect((await units.execute(echo, value)).data).toEqual(value),
      ),
      { seed: 3, numRuns: 20 },
    );
  });

  test('at the size limit pass, and beyond it are refused before anything is stored', async () => {
    const units = await temporal.serve(echo);
    const largest = 'x'.repeat(1024 * 1024 - 2);
    expect((await units.execute(echo, largest)).data === largest).toBe(true);
    const referenceId = unique('large');
    await expect(units.execute(echo, `${largest}x`, { referenceId })).rejects.toMatchObject({
      limit: 1_048_576,
      actual: 1_048_577,
    });
    expect(await units.findByReferenceId(referenceId)).toBeUndefined();
  });
});
