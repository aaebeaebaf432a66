import { defineHandler, type ExecutionContext, ExecutionResult, ExecutionUnit } from '../../client';
import {
  aborted,
  eventually,
  historyOf,
  latch,
  unique,
  until,
  untilUnit,
  useTemporal,
} from '../support/temporal';

const temporal = useTemporal();
const echo = defineHandler({ name: 'Echo', execute: (ctx) => ctx.input });
const refuse = defineHandler({
  name: 'Refuse',
  execute: () => ExecutionResult.failure('The card was declined.'),
});
const handler = (execute: (ctx: ExecutionContext) => unknown, more = {}) =>
  defineHandler({ name: 'Parent', retry: { initialInterval: 10 }, execute, ...more });

function finalizer(name = 'Finalizer') {
  const calls: { input: unknown; outcome: ExecutionResult; id: string }[] = [];
  return {
    calls,
    handler: defineHandler({
      name,
      execute: ({ input, outcome, unit }) => void calls.push({ input, outcome: outcome!, id: unit.id }),
    }),
  };
}

describe('follow-ups', () => {
  test('are those of the attempt that succeeded, and outlive their parent', async () => {
    const spawned: string[] = [];
    const parent = handler((ctx) => {
      spawned.push(ctx.spawn(echo, ctx.attempt, { onHold: true }).id);
      if (ctx.attempt === 1) throw new Error('again');
    });
    const units = await temporal.serve(parent, echo);
    const { unitId } = await units.execute(parent, undefined, { correlationId: 'family', priority: 0 });
    expect(await units.get(spawned[0]!)).toBeUndefined();
    expect(await units.get(spawned[1]!)).toMatchObject({
      parentId: unitId,
      correlationId: 'family',
      status: 'held',
      priority: 5,
      mode: 'asynchronous',
    });
    await units.release(spawned[1]!);
    expect((await units.result(spawned[1]!)).data).toBe(2);
  });

  test('a unit can spawn its own successor, with nothing piling up', async () => {
    const end = latch();
    const sizes: number[] = [];
    const machine = handler(async ({ input, spawn, unit, client }) => {
      const [started] = await historyOf(client, unit.id);
      sizes.push(started!.workflowExecutionStartedEventAttributes!.input!.payloads![1]!.data!.length);
      if ((input as number) < 10) spawn('Parent', (input as number) + 1);
      else end.open();
    });
    await (await temporal.serve(machine)).executeAsync(machine, 0);
    await end.opened;
    expect(new Set(sizes.slice(1)).size).toBe(1);
  });

  test('too large to travel together fail the unit once, naming the limit', async () => {
    const parent = handler((ctx) => {
      for (let n = 0; n < 100; n++) ctx.spawn(echo, 'x'.repeat(100_000));
    });
    const units = await temporal.serve(parent, echo);
    expect(await units.execute(parent)).toMatchObject({
      attempts: 1,
      error: { type: 'LimitError', message: expect.stringContaining('1.5 MiB') },
    });
  });

  test('one whose reference id exists is that unit, which a cancelled parent leaves alone', async () => {
    const referenceId = unique('shared');
    const parent = handler((ctx) => void ctx.spawn(ctx.input as string, 'second', { referenceId }), {
      waitForChildren: true,
    });
    const units = await temporal.serve(parent, echo);
    const existing = await units.executeAsync(echo, 'first', { referenceId, onHold: true });
    const [cancelled, patient] = [
      await units.executeAsync(parent, 'Echo'),
      await units.executeAsync(parent, 'Echo'),
    ];
    for (const { id } of [cancelled, patient])
      await untilUnit(units, id, { phase: 'waiting for its children', attempts: 1 });
    await units.cancel(cancelled.id);
    expect((await cancelled.result()).status).toBe('cancelled');
    await units.release(existing.id);
    expect([(await patient.result()).status, (await existing.result()).data]).toEqual(['succeeded', 'first']);
    expect((await units.execute(parent, 'Other', { waitForChildren: false })).error!.message).toContain(
      'belongs to a unit of "Echo"',
    );
  });
});

describe('waitForChildren', () => {
  test('fails the parent, naming the child and the root cause, and its finalizer runs once', async () => {
    const { calls, handler: last } = finalizer();
    const middle = defineHandler({
      name: 'Middle',
      waitForChildren: true,
      execute: (ctx) => void ctx.spawn(refuse),
    });
    const parent = handler(
      (ctx) => [ctx.spawn(echo), ctx.spawn(middle), ctx.spawn(echo, 1, { delay: 300 })],
      { waitForChildren: true, finalizer: last },
    );
    const units = await temporal.serve(parent, middle, echo, refuse, last);
    const { error, unitId } = await units.execute(parent);
    expect(error!.message).toMatch(/child "Middle" \(\w+\) failed.*"Refuse".*The card was declined/);
    await eventually(async () => {
      expect((await units.getChildUnits(unitId)).map(({ status }) => status).sort()).toEqual([
        'failed',
        'succeeded',
        'succeeded',
        'succeeded',
      ]);
    });
    expect(calls).toMatchObject([{ outcome: { status: 'failed', error } }]);
  });

  test('passes a cancellation on to the children', async () => {
    const waits = defineHandler({ name: 'Waits', execute: (ctx) => aborted(ctx.signal) });
    const children: string[] = [];
    const parent = handler(
      (ctx) => void children.push(ctx.spawn(waits).id, ctx.spawn(echo, 1, { delay: '1h' }).id),
      { waitForChildren: true },
    );
    const units = await temporal.serve(parent, waits, echo);
    const handle = await units.executeAsync(parent);
    await until(async () => children.length === 2 && (await units.get(children[0]!))?.phase === 'running');
    await units.cancel(handle.id);
    expect((await handle.result()).status).toBe('cancelled');
    for (const id of children) expect((await units.get(id))!.status).toBe('cancelled');
  });

  test('takes results that together are far more than a history should hold', async () => {
    const large = defineHandler({ name: 'Large', execute: () => 'x'.repeat(1_000_000) });
    const parent = handler((ctx) => {
      for (let n = 0; n < 12; n++) ctx.spawn(large);
      ctx.spawn(echo, 1, { onHold: true, referenceId: `${ctx.unit.id}-last` });
      return 'mine';
    });
    const units = await temporal.serve(parent, large, echo);
    const handle = await units.executeAsync(parent, { given: true }, { waitForChildren: true });
    const first = (await units.get(handle.id))!;
    await until(async () => (await units.get(handle.id))!.runId !== first.runId);
    await untilUnit(units, handle.id, { input: { given: true }, createdAt: first.createdAt, attempts: 1 });
    await units.release(`ref:${handle.id}-last`);
    expect(await handle.result()).toMatchObject({ data: 'mine', attempts: 1 });
    await eventually(async () =>
      expect(await units.progress(handle.correlationId)).toMatchObject({ total: 14, succeeded: 14 }),
    );
  });
});

describe('a finalizer', () => {
  test("gets the unit's input and outcome, at priority 0, and the result does not wait for it", async () => {
    const { calls, handler: last } = finalizer();
    const units = await temporal.serve(echo, last);
    const held = ExecutionUnit.configure().withHandler(last).withOnHold().build();
    const { unitId } = await units.execute(echo, new Date(1), { finalizer: held });
    const [child] = await until(async () =>
      (await units.getChildUnits(unitId)).length ? units.getChildUnits(unitId) : undefined,
    );
    expect(child).toMatchObject({ priority: 0, status: 'held' });
    await units.release(child!.id);
    await units.result(child!.id);
    expect(calls).toMatchObject([
      { input: new Date(1), outcome: { unitId, status: 'succeeded', data: new Date(1), attempts: 1 } },
    ]);
    expect(calls[0]!.outcome.isSuccess()).toBe(true);
  });

  test('that is attached in every attempt runs once, after the last', async () => {
    const { calls, handler: last } = finalizer();
    const parent = handler((ctx) => {
      if (ctx.attempt < 3) ctx.attachFinalizer(last, ctx.attempt);
      throw new Error('always');
    });
    const units = await temporal.serve(parent, last);
    const { unitId } = await units.execute(parent);
    await until(() => calls.length);
    expect(calls).toMatchObject([{ input: 2, outcome: { status: 'failed', attempts: 3 } }]);
    expect(
      (await historyOf(units, unitId)).filter((event) => event.childWorkflowExecutionStartedEventAttributes),
    ).toHaveLength(1);
  });

  test('runs after a cancellation in backoff', async () => {
    const { calls, handler: last } = finalizer();
    const parent = handler((ctx) => {
      ctx.attachFinalizer(last, 'attached');
      throw new Error('always');
    });
    const units = await temporal.serve(parent, last);
    const handle = await units.executeAsync(parent, undefined, { retry: { initialInterval: '1h' } });
    await untilUnit(units, handle.id, { phase: 'retrying' });
    await units.cancel(handle.id);
    await eventually(() =>
      expect(calls).toMatchObject([{ input: 'attached', outcome: { status: 'cancelled' } }]),
    );
  });

  test("of a handler's defaults runs even where the unit was cancelled before any worker had seen it", async () => {
    const { calls, handler: last } = finalizer();
    const name = unique('Unseen');
    const units = await temporal.client();
    await units.cancel((await units.executeAsync(name, 1, { delay: '1h' })).id);
    await temporal.worker([defineHandler({ name, finalizer: last, execute: () => 1 }), last]);
    await eventually(() => expect(calls).toMatchObject([{ outcome: { status: 'cancelled' } }]));
  });

  test('whose arguments would be too large fails the unit once, and is told so', async () => {
    const { calls, handler: last } = finalizer();
    const units = await temporal.serve(echo, last);
    const result = await units.execute(echo, 'x'.repeat(900_000), { finalizer: last });
    expect(result).toMatchObject({ attempts: 1, error: { message: expect.stringContaining('1.5 MiB') } });
    await eventually(() => expect(calls.map(({ outcome }) => outcome.status)).toEqual(['failed']));
  });
});
