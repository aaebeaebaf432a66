import { z } from 'zod';
import {
  defineHandler,
  type ExecutionContext,
  ExecutionResult,
  NonRetryableError,
  RetryAfterError,
} from '../../client';
import { echo } from '../support/handlers';
import { aborted, historyOf, latch, until, untilUnit, useTemporal } from '../support/temporal';

const temporal = useTemporal();
const quick = { initialInterval: 10 };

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
    expect(result.error!.stack).toContain('failures.test.ts');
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
