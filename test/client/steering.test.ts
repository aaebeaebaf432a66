import { defineHandler, type ExecutionContext, RetryAfterError } from '../../client';
import { internalsOf } from '../../client/internals';
import {
  aborted,
  historyOf,
  latch,
  plainSignal,
  terminate,
  until,
  untilUnit,
  useTemporal,
} from '../support/temporal';

const temporal = useTemporal();
const echo = defineHandler({ name: 'Echo', execute: (ctx) => ctx.input });

/** Fails until it is told that it may succeed. */
function flaky(retry = {}) {
  const state = { calls: [] as number[], succeeds: false };
  const handler = defineHandler({
    name: 'Flaky',
    retry: { maxAttempts: 5, initialInterval: '1h', ...retry },
    execute({ attempt, input, log }) {
      state.calls.push(attempt);
      log.info('attempt %d', attempt);
      if (!state.succeeds) throw new Error(`try ${attempt}`);
      return input;
    },
  });
  return { state, handler };
}

describe('waiting to start', () => {
  test('a delay and skipUntil are both kept, and the later decides', async () => {
    const units = await temporal.serve(defineHandler({ name: 'Clock', execute: () => Date.now() }));
    const skipUntil = new Date(Date.now() + 1500);
    const handle = await units.executeAsync('Clock', undefined, { skipUntil, delay: 100 });
    expect((await units.get(handle.id))!.skipUntil!.getTime()).toBeGreaterThanOrEqual(skipUntil.getTime());
    expect((await handle.result()).data).toBeGreaterThanOrEqual(skipUntil.getTime());
  });

  test('reschedule moves a unit either way', async () => {
    const units = await temporal.serve(echo);
    const handle = await units.executeAsync(echo, 1, { delay: '400d' });
    const later = new Date('2099-01-01T00:00:00Z');
    await units.reschedule(handle.id, later);
    expect(await units.get(handle.id)).toMatchObject({ status: 'scheduled', skipUntil: later });
    await units.reschedule(handle.id, new Date());
    expect((await handle.result()).data).toBe(1);
  });

  test('a held unit starts on release, with more input merged over its own', async () => {
    const units = await temporal.serve(echo);
    const handle = await units.executeAsync(echo, { a: 1, b: 1 }, { onHold: true });
    expect((await handle.result({ waitTimeout: 200 })).status).toBe('held');
    await expect(units.release(handle.id, { c: 'x'.repeat(1024 * 1024 - 10) })).rejects.toMatchObject({
      code: 'LIMIT_EXCEEDED',
    });
    await units.release(handle.id, { b: new Date(2) });
    expect((await handle.result()).data).toEqual({ a: 1, b: new Date(2) });
    expect((await units.get(handle.id))!.input).toEqual({ a: 1, b: new Date(2) });
  });

  test('get is exact about signals that no worker has seen', async () => {
    const units = await temporal.client();
    const { id } = await units.executeAsync(echo, 1);
    await units.hold(id);
    expect((await units.get(id))!.status).toBe('held');
    await units.reschedule(id, '2099-01-01');
    await units.release(id, 2);
    expect(await units.get(id)).toMatchObject({ status: 'scheduled', input: 2 });
  });

  test('get is exact about a signal that a worker sees in the middle of the call', async () => {
    const units = await temporal.client();
    const { id } = await units.executeAsync(echo, 1, { onHold: true, delay: '1d' });
    await units.release(id);
    const { gateway } = internalsOf(units);
    const before = await gateway.describe({ workflowId: id });
    await temporal.worker([echo]);
    await until(async () => (await historyOf(units, id)).some((event) => event.timerStartedEventAttributes));
    jest.spyOn(gateway, 'describe').mockResolvedValueOnce(before);
    expect((await units.get(id))!.status).toBe('scheduled');
  });

  test('plain signals work, and one with a wrong argument is ignored', async () => {
    const units = await temporal.serve(echo);
    const handle = await units.executeAsync(echo, 1, { delay: '1h' });
    await plainSignal(units, handle.id, 'reschedule', 'soon');
    await plainSignal(units, handle.id, 'hold');
    await plainSignal(units, handle.id, 'reschedule', '2020-01-01T00:00:00Z');
    await until(async () => (await units.count({ status: 'held', taskQueue: units.taskQueue })) === 1);
    await plainSignal(units, handle.id, 'release');
    expect((await handle.result()).data).toBe(1);
  });

  test('steering a unit that has finished, or none at all, says so', async () => {
    const units = await temporal.serve(echo);
    const { unitId } = await units.execute(echo);
    await expect(units.hold(unitId)).rejects.toMatchObject({ code: 'CONFLICT' });
    await expect(units.release('nothing')).rejects.toMatchObject({ code: 'NOT_FOUND' });
    await expect(units.result('\0'.repeat(300))).rejects.toMatchObject({ code: 'NOT_FOUND' });
    await units.cancel(unitId);
    expect((await units.get(unitId))!.status).toBe('succeeded');
  });
});

describe('hold', () => {
  test('in backoff with no worker up starts no attempt until release, and keeps the count', async () => {
    const { state, handler } = flaky({ initialInterval: '2s', backoffCoefficient: 1, maxAttempts: 50 });
    const first = await temporal.worker([handler]);
    const units = await temporal.client();
    const handle = await units.executeAsync(handler, { a: 1 });
    await untilUnit(units, handle.id, { phase: 'retrying' });
    await first.stop();
    await units.hold(handle.id);
    const before = [...state.calls];
    const { startedAt } = (await units.get(handle.id))!.attemptLog.at(-1)!;
    await until(() => Date.now() > startedAt!.getTime() + 2500);

    state.succeeds = true;
    await temporal.worker([handler]);
    await until(async () =>
      (await historyOf(units, handle.id)).some((event) => event.activityTaskCanceledEventAttributes),
    );
    await untilUnit(units, handle.id, {
      status: 'held',
      attempts: before.length,
      error: { message: `try ${before.length}` },
    });
    expect(state.calls).toEqual(before);
    await units.release(handle.id, { b: 2 });
    expect(await handle.result()).toMatchObject({ data: { a: 1, b: 2 }, attempts: before.length + 1 });
    expect(await units.logs(handle.id)).toHaveLength(before.length + 1);
  });

  test('and release keep a backoff, which reschedule ends', async () => {
    const { state, handler } = flaky();
    const units = await temporal.serve(handler);
    const handle = await units.executeAsync(handler);
    await untilUnit(units, handle.id, { phase: 'retrying', attempts: 1 });
    await plainSignal(units, handle.id, 'hold');
    await units.release(handle.id);
    await until(async () =>
      (await historyOf(units, handle.id)).some((event) => event.timerStartedEventAttributes),
    );
    await untilUnit(units, handle.id, { status: 'active', phase: 'retrying', attempts: 1 });
    state.succeeds = true;
    await units.reschedule(handle.id, Date.now());
    expect((await handle.result()).attempts).toBe(2);
  });

  /** Holds a unit while its first attempt runs, and lets the attempt go on once it has heard of the pause. */
  async function holdWhileRunning(then: (ctx: ExecutionContext) => unknown, maxAttempts = 2) {
    const go = latch();
    const calls: number[] = [];
    const handler = defineHandler({
      name: 'Running',
      retry: { maxAttempts, initialInterval: 10 },
      async execute(ctx) {
        if (calls.push(ctx.attempt) > 1) return 'second';
        await go.opened;
        return then(ctx);
      },
    });
    const units = await temporal.serve(handler);
    const handle = await units.executeAsync(handler);
    await until(() => calls.length);
    await units.hold(handle.id);
    const beat = async () => (await units.get(handle.id))!.attemptLog[0]!.durationMs ?? 0;
    const heldAt = await beat();
    await until(async () => (await beat()) > heldAt);
    go.open();
    return { units, handle, calls };
  }

  test('lets a running attempt succeed, with its signal untouched', async () => {
    const { handle } = await holdWhileRunning((ctx) => ctx.signal.aborted);
    expect(await handle.result()).toMatchObject({ status: 'succeeded', data: false });
  });

  test('keeps the retry of a running attempt waiting', async () => {
    const { units, handle, calls } = await holdWhileRunning(() => Promise.reject(new Error('once')));
    await until(async () =>
      (await historyOf(units, handle.id)).some((event) => event.activityTaskCanceledEventAttributes),
    );
    expect(calls).toEqual([1]);
    await units.release(handle.id);
    expect(await handle.result()).toMatchObject({ data: 'second', attempts: 2 });
  });

  test('keeps the wait that a running attempt asks for as it fails', async () => {
    const { units, handle, calls } = await holdWhileRunning(() =>
      Promise.reject(new RetryAfterError('Busy.', '1h')),
    );
    await units.release(handle.id);
    await until(async () =>
      (await historyOf(units, handle.id)).some(
        (event) => Number(event.timerStartedEventAttributes?.startToFireTimeout?.seconds) > 3000,
      ),
    );
    expect(calls).toEqual([1]);
  });

  test('gives no attempt beyond the last', async () => {
    const { handle, calls } = await holdWhileRunning(() => Promise.reject(new Error('once')), 1);
    expect(await handle.result()).toMatchObject({
      status: 'failed',
      attempts: 1,
      error: { message: 'once' },
    });
    expect(calls).toEqual([1]);
  });

  test('does not keep a later cancel from the running attempt', async () => {
    const { units, handle } = await holdWhileRunning((ctx) => aborted(ctx.signal));
    await units.cancel(handle.id);
    expect(await handle.result()).toMatchObject({ status: 'cancelled', attempts: 1 });
  });
});

describe('cancel', () => {
  test.each([{ delay: '1h' }, { onHold: true }, {}])(
    'ends a unit that has not started: %j',
    async (options) => {
      const execute = jest.fn();
      const units = await temporal.client();
      const handle = await units.executeAsync('Never', undefined, options);
      await units.cancel(handle.id);
      await temporal.worker([defineHandler({ name: 'Never', execute })]);
      const result = await handle.result();
      expect([result.status, result.isFailure(), result.attempts]).toEqual(['cancelled', true, 0]);
      expect(execute).not.toHaveBeenCalled();
    },
  );

  test('aborts the signal of a running attempt, whose follow-ups never start', async () => {
    const handler = defineHandler({
      name: 'Waits',
      async execute(ctx) {
        ctx.spawn(echo);
        ctx.log.info('waiting');
        await aborted(ctx.signal);
      },
    });
    const units = await temporal.serve(handler, echo);
    const handle = await units.executeAsync(handler);
    await untilUnit(units, handle.id, { phase: 'running' });
    await units.cancel(handle.id);
    expect(await handle.result()).toMatchObject({ status: 'cancelled', attempts: 1 });
    expect(await units.logs(handle.id)).toMatchObject([{ message: 'waiting' }]);
    expect(
      (await historyOf(units, handle.id)).some(
        (event) => event.startChildWorkflowExecutionInitiatedEventAttributes,
      ),
    ).toBe(false);
  });

  test('reaches an inline attempt within the workflow task that runs it', async () => {
    let isRunning = false;
    const handler = defineHandler({
      name: 'Waits',
      inline: true,
      retry: { maxAttempts: 1 },
      execute: (ctx) => ((isRunning = true), aborted(ctx.signal)),
    });
    const units = await temporal.serve(handler);
    const handle = await units.executeAsync(handler);
    await until(() => isRunning);
    await units.cancel(handle.id);
    expect(await handle.result()).toMatchObject({ status: 'cancelled', attempts: 1 });
    const events = await historyOf(units, handle.id);
    const reported = events.findIndex((event) => event.markerRecordedEventAttributes);
    expect(
      events.slice(0, reported).filter((event) => event.workflowTaskCompletedEventAttributes),
    ).toHaveLength(1);
  });

  test('with no worker up stops a retry that is already queued', async () => {
    const { state, handler } = flaky({ initialInterval: '1s', backoffCoefficient: 1, maxAttempts: 50 });
    const first = await temporal.worker([handler]);
    const units = await temporal.client();
    const handle = await units.executeAsync(handler);
    await untilUnit(units, handle.id, { phase: 'retrying' });
    await first.stop();
    const due = Date.now() + 1200;
    await units.cancel(handle.id);
    await until(() => Date.now() > due);
    const before = [...state.calls];
    state.succeeds = true;
    await temporal.worker([handler]);
    expect([(await handle.result()).status, state.calls]).toEqual(['cancelled', before]);
  });

  test('in backoff keeps the attempts so far', async () => {
    const { handler } = flaky();
    const units = await temporal.serve(handler);
    const handle = await units.executeAsync(handler);
    await untilUnit(units, handle.id, { phase: 'retrying' });
    await units.cancel(handle.id);
    await untilUnit(units, handle.id, {
      status: 'cancelled',
      attempts: 1,
      attemptLog: [{ error: { message: 'try 1' } }],
    });
  });

  test("Temporal's terminate counts as one, and also aborts the signal", async () => {
    const stopped = latch();
    const handler = defineHandler({
      name: 'Waits',
      execute: (ctx) => aborted(ctx.signal).then(stopped.open),
    });
    const units = await temporal.serve(handler);
    const handle = await units.executeAsync(handler);
    await untilUnit(units, handle.id, { phase: 'running' });
    await terminate(units, handle.id);
    await stopped.opened;
    expect(await handle.result()).toMatchObject({ status: 'cancelled', error: { type: 'Terminated' } });
  });
});

describe('priority', () => {
  test('orders a backlog', async () => {
    const order: unknown[] = [];
    const handler = defineHandler({ name: 'Ordered', execute: (ctx) => void order.push(ctx.input) });
    const units = await temporal.client();
    const handles = [];
    for (let n = 0; n < 20; n++) handles.push(await units.executeAsync(handler, 'default'));
    handles.push(await units.executeAsync(handler, 'lowest', { priority: 100 }));
    handles.push(await units.executeAsync(handler, 'highest', { priority: 0 }));
    await temporal.worker([handler], { concurrency: 1 });
    await Promise.all(handles.map((handle) => handle.result()));
    expect(order.slice(0, 3)).toContain('highest');
    expect(order.slice(-3)).toContain('lowest');
  });
});
