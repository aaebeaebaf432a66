import { Client, Connection } from '@temporalio/client';
import fc from 'fast-check';
import { z } from 'zod';
import {
  AbstractExecutionHandler,
  defineHandler,
  type ExecutionContext,
  type ExecutionHandler,
  ExecutionMode,
  ExecutionResult,
  ExecutionUnit,
  NonRetryableError,
  RetryAfterError,
} from '../../client';
import { aborted, historyOf, latch, unique, until, untilUnit, useTemporal } from '../support/temporal';

const temporal = useTemporal();
const quick = { initialInterval: 10 };

const echo = defineHandler({ name: 'Echo', execute: (ctx) => ctx.input });
const welcome = defineHandler({
  name: 'Welcome',
  input: z.object({ accountId: z.string(), plan: z.string().default('free') }),
  execute: async (ctx) => ({ task: `${ctx.input.accountId}/${ctx.input.plan}` }),
});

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

describe.each([false, true])('failures, with inline %s', (inline) => {
  const failing = (execute: (ctx: ExecutionContext) => unknown, more = {}) =>
    defineHandler({ name: 'Failing', inline, retry: quick, execute, ...more });

  test('a throw is retried three times, and every error is kept', async () => {
    class PaymentError extends Error {}
    const handler = failing(({ attempt }) => {
      throw new PaymentError(`try ${attempt}`);
    });
    const units = await temporal.serve(handler);
    const result = await units.execute(handler);
    expect(result).toMatchObject({
      status: 'failed',
      attempts: 3,
      error: { type: 'PaymentError', message: 'try 3' },
    });
    expect(result.error!.stack).toContain('execute.test.ts');
    expect((await units.get(result.unitId))!.attemptLog.map(({ error }) => error!.message)).toEqual([
      'try 1',
      'try 2',
      'try 3',
    ]);
  });

  test('what another attempt cannot mend fails once', async () => {
    const cycle: Record<string, unknown> = {};
    cycle.items = [{ owner: cycle }];
    const acts: Record<string, (ctx: ExecutionContext) => unknown> = {
      'No stock.': () => ExecutionResult.failure('No stock.'),
      'Card stolen.': () => {
        throw new NonRetryableError('Card stolen.');
      },
      'result.items[0].owner refers to itself': () => cycle,
      'over the limit of 1 MiB': () => 'x'.repeat(10_000_000),
      'Did you mean "priority"': (ctx) => ctx.spawn('Echo', 1, { priorty: 1 } as object),
    };
    let calls = 0;
    const handler = failing((ctx) => (calls++, acts[ctx.input as string]!(ctx)));
    const units = await temporal.serve(handler);
    for (const message of Object.keys(acts)) {
      expect(await units.execute(handler, message)).toMatchObject({
        attempts: 1,
        error: { message: expect.stringContaining(message) },
      });
    }
    expect(calls).toBe(5);
  });

  test('anything that is thrown gives a readable failure, under the usual rules', async () => {
    const circular = new Error('round');
    Object.assign(circular, { cause: circular, self: circular });
    const thrown = ['text', null, undefined, { code: 7 }, circular, new Error('\uD800'.repeat(100_000))];
    const handler = failing((ctx) => {
      throw thrown[ctx.input as number];
    });
    const units = await temporal.serve(handler);
    const results = await Promise.all(
      thrown.map((_, index) => units.execute(handler, index, { retry: { maxAttempts: 2 } })),
    );
    expect(results.map(({ attempts, error }) => [attempts, error!.message.slice(0, 22)])).toEqual(
      [
        'text',
        'null was thrown.',
        'undefined was thrown.',
        '{"code":7} was thrown.',
        'round',
        '\uFFFD'.repeat(22),
      ].map((text) => [2, text]),
    );
  });

  test('RetryAfterError names the wait', async () => {
    const handler = failing(
      ({ attempt }) => {
        if (attempt === 1) throw new RetryAfterError('Busy.', '1200ms');
      },
      { retry: { initialInterval: '1h' } },
    );
    const units = await temporal.serve(handler);
    const [first, second] = (await units.get((await units.execute(handler)).unitId))!.attemptLog;
    expect(second!.startedAt!.getTime() - first!.startedAt!.getTime()).toBeGreaterThanOrEqual(1190);
  });

  test('a unit queued under a looser schema fails once, naming the field', async () => {
    const units = await temporal.client();
    const handle = await units.executeAsync('Failing', { count: 'many' }, { retry: { maxAttempts: 5 } });
    const execute = jest.fn();
    await temporal.worker([failing(execute, { input: z.object({ count: z.number() }) })]);
    expect(await handle.result()).toMatchObject({
      attempts: 1,
      error: { type: 'InvalidInput', message: expect.stringContaining('count:') },
    });
    expect(execute).not.toHaveBeenCalled();
  });

  test('a late result is dropped after a timeout, and follow-ups start once', async () => {
    const late = latch();
    const signals: AbortSignal[] = [];
    const handler = failing(async (ctx) => {
      signals.push(ctx.signal);
      ctx.spawn(echo, ctx.attempt);
      if (ctx.attempt === 1) await late.opened;
      late.open();
      return ctx.attempt;
    });
    const units = await temporal.serve(handler, echo);
    const result = await units.execute(handler, undefined, { timeout: '1s' });
    expect([result.data, signals[0]!.aborted]).toEqual([2, true]);
    expect((await units.get(result.unitId))!.attemptLog[0]!.error!.message).toContain('"timeout" of 1s');
    const children = (await historyOf(units, result.unitId)).filter(
      (event) => event.childWorkflowExecutionStartedEventAttributes,
    );
    expect(children).toHaveLength(1);
    expect(
      (
        await units.result(
          children[0]!.childWorkflowExecutionStartedEventAttributes!.workflowExecution!.workflowId!,
        )
      ).data,
    ).toBe(2);
  });
});

describe('heartbeats', () => {
  test('keep a quiet handler alive past its heartbeatTimeout, and carry its progress', async () => {
    const finish = latch();
    const handler = defineHandler({
      name: 'Quiet',
      heartbeatTimeout: '3s',
      retry: { maxAttempts: 1 },
      async execute(ctx) {
        ctx.progress({ at: new Date(0) });
        await finish.opened;
      },
    });
    const units = await temporal.serve(handler);
    const handle = await units.executeAsync(handler);
    await untilUnit(units, handle.id, { phase: 'running', attempts: 1, progress: { at: new Date(0) } });
    await until(async () => (await units.get(handle.id))!.attemptLog[0]!.durationMs! > 3500);
    finish.open();
    expect((await handle.result()).status).toBe('succeeded');
  });

  test('a handler that blocks the event loop fails, naming the option', async () => {
    const handler = defineHandler({
      name: 'Blocking',
      execute: () => Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 3000),
    });
    const units = await temporal.serve(handler);
    const result = await units.execute(handler, undefined, {
      heartbeatTimeout: '1s',
      retry: { maxAttempts: 1 },
    });
    expect(result).toMatchObject({
      status: 'failed',
      attempts: 1,
      error: { message: expect.stringMatching(/heartbeatTimeout.*1s/) },
    });
  });

  test('a timeout aborts the signal', async () => {
    const handler = defineHandler({ name: 'Waits', execute: (ctx) => aborted(ctx.signal) });
    const units = await temporal.serve(handler);
    expect(
      (await units.execute(handler, undefined, { timeout: 100, retry: { maxAttempts: 1 } })).error!.type,
    ).toBe('Timeout');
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

describe('a caller that has only a name', () => {
  test("gets the handler's defaults from the worker, at no cost in attempts", async () => {
    const units = await temporal.client();
    const name = unique('Stubborn');
    const plain = await units.executeAsync(name);
    const bounded = await units.executeAsync(name, undefined, { retry: { maxAttempts: 2 } });
    const stubborn = defineHandler({
      name,
      priority: 1,
      retry: { maxAttempts: 4, ...quick },
      execute: () => Promise.reject(new Error('no')),
    });
    await temporal.worker([stubborn]);
    expect([(await plain.result()).attempts, (await bounded.result()).attempts]).toEqual([4, 2]);
    expect((await units.get(plain.id))!.priority).toBe(1);
  });

  test.each(['Missing', 'constructor', 'toString', '__proto__', 'default'])(
    'of %s fails at once, with the known names',
    async (name) => {
      const units = await temporal.serve(echo, welcome);
      expect(await units.execute(name)).toMatchObject({
        status: 'failed',
        attempts: 0,
        error: { type: 'UnknownHandler', message: expect.stringContaining('Echo, Welcome') },
      });
    },
  );

  test.each([false, true])(
    'waits for a newer worker where it is asynchronous (inline %s)',
    async (inline) => {
      const newer = defineHandler({ name: unique('Newer'), inline, execute: (ctx) => ctx.attempt });
      const units = await temporal.serve(echo);
      const handle = await units.executeAsync(newer);
      await untilUnit(units, handle.id, {
        attempts: 0,
        phase: expect.stringContaining('waiting for a worker that knows'),
      });
      await temporal.worker([newer]);
      expect(await handle.result()).toMatchObject({ data: 1, attempts: 1 });
    },
  );

  test('may be any Temporal client, with or without settings', async () => {
    const units = await temporal.serve(welcome);
    const connection = await Connection.connect({ address: temporal.address });
    const { workflow } = new Client({ connection, namespace: temporal.namespace });
    const run = (workflowId: string, ...args: unknown[]) =>
      workflow.execute('Welcome', { workflowId, taskQueue: units.taskQueue, args });
    try {
      expect(await run('raw', { accountId: 'a1' })).toMatchObject({
        v: 1,
        status: 'succeeded',
        data: { task: 'a1/free' },
        attempts: 1,
      });
      await run(
        'set',
        { accountId: 'a2' },
        { v: 1, correlationId: 'from-outside', options: { priority: 0, delay: '10ms' } },
      );
      await expect(run('bad', {}, { v: 1, options: { priority: -1 } })).rejects.toMatchObject({
        cause: { message: expect.stringContaining('priority') },
      });
      await expect(run('worse', {}, 'text')).rejects.toMatchObject({
        cause: { message: expect.stringContaining('"v": 1') },
      });
    } finally {
      await connection.close();
    }
    expect(await units.get('raw')).toMatchObject({
      name: expect.stringMatching(/^Welcome_/),
      input: { accountId: 'a1' },
    });
    expect(await units.get('set')).toMatchObject({ correlationId: 'from-outside', priority: 0 });
    expect((await (await units.rerun('raw')).result()).status).toBe('succeeded');
  });
});
