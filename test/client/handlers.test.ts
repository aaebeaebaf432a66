import { z } from 'zod';
import { defineChain, defineHandler, type ExecutionContext } from '../../client';
import { eventually, historyOf, unique, until, untilUnit, useTemporal } from '../support/temporal';

const temporal = useTemporal();
const named = (execute: (ctx: ExecutionContext) => unknown, more = {}) =>
  defineHandler({ name: unique('Handler'), execute, ...more });
const paused = { phase: expect.stringContaining('paused') };

describe('which setting wins', () => {
  test('override, then call, then definition, then handler, then library', async () => {
    const handler = named(() => Promise.reject(new Error('no')), {
      retry: { maxAttempts: 2, initialInterval: 1 },
    });
    const units = await temporal.serve(handler);
    const attempts = async (target: string, maxAttempts?: number) =>
      (await units.execute(target, undefined, { retry: { maxAttempts } })).attempts;
    await units.define('Defined', { handler: handler.name, retry: { maxAttempts: 4 } });
    expect([await attempts(handler.name), await attempts('Defined'), await attempts('Defined', 5)]).toEqual([
      2, 4, 5,
    ]);
    await units.handlers.override(handler.name, { retry: { maxAttempts: 1 } });
    expect(await attempts('Defined', 5)).toBe(1);
    await units.handlers.override(handler.name, null);
    expect(await attempts('Defined', 5)).toBe(5);
  });

  test('an operator turns a synchronous call asynchronous, and drops its result', async () => {
    const handler = named(() => 'data');
    const units = await temporal.serve(handler);
    await (
      await temporal.client()
    ).handlers.override(handler.name, { mode: 'asynchronous', priority: 9, storeResult: false });
    const { unitId } = await until(async () => {
      const result = await units.execute(handler, undefined, { mode: 'synchronous' });
      return result.isPending() ? result : undefined;
    });
    await untilUnit(units, unitId, { status: 'succeeded', mode: 'asynchronous', priority: 9 });
    expect((await units.get(unitId))!.data).toBeUndefined();
  });

  test('an override reaches a unit that was already queued, even between its retries', async () => {
    const handler = named(() => Promise.reject(new Error('no')), {
      retry: { maxAttempts: 1000, initialInterval: 100, backoffCoefficient: 1 },
    });
    const units = await temporal.serve(handler);
    const handle = await units.executeAsync(handler);
    await untilUnit(units, handle.id, { error: { message: 'no' } });
    await units.handlers.override(handler.name, { retry: { maxAttempts: 1 } });
    expect(await handle.result()).toMatchObject({ status: 'failed', error: { message: 'no' } });
  });

  test("a definition's payload lies under the input, for a client and for a handler that spawns by its name", async () => {
    const handler = named((ctx) => ctx.input, { payload: { from: 'handler', kept: true } });
    const spawner = named((ctx) => ctx.spawn('Weekly report', { week: 2 }).id);
    const units = await temporal.serve(handler, spawner);
    await units.define('Weekly report', { handler, payload: { from: 'definition', week: 0 } });
    const direct = await units.execute('Weekly report', { week: 1 });
    expect(direct.data).toEqual({ from: 'definition', kept: true, week: 1 });
    expect(await units.get(direct.unitId)).toMatchObject({
      handler: handler.name,
      name: expect.stringMatching(/^Weekly report_/),
    });
    expect((await units.result((await units.execute(spawner)).data as string)).data).toMatchObject({
      from: 'definition',
      week: 2,
    });
    await units.define('Weekly report', null);
    expect((await units.execute('Weekly report')).error!.type).toBe('UnknownHandler');
  });
});

test("a definition's queue and handler hold for children too, as does a parent that is only an id", async () => {
  const remote = named(() => 'remote');
  const spawner = named((ctx) => ctx.spawn('Remote', 1, ctx.input as object).id, { waitForChildren: true });
  const taskQueue = unique('remote');
  await temporal.worker([remote], { taskQueue });
  const units = await temporal.serve(spawner);
  await units.define('Remote', { handler: remote.name, taskQueue });
  const referenceId = unique('remote');
  expect((await (await units.chain([{ handler: 'Remote', referenceId }])).result()).data).toBe('remote');
  expect((await units.execute('Remote', 1, { referenceId })).duplicate).toBe(true);
  expect((await units.execute(spawner, { referenceId })).status).toBe('succeeded');

  const above = await units.executeAsync(remote, 1, { taskQueue });
  const child = await units.get((await units.execute(spawner, { parent: above.id })).data as string);
  expect(child).toMatchObject({ handler: remote.name, taskQueue, correlationId: above.correlationId });
});

describe('switches', () => {
  test.each([false, true])(
    'a pause set while workers are down keeps units waiting, idle and unspent (inline %s)',
    async (inline) => {
      const execute = jest.fn((ctx: ExecutionContext) => ctx.attempt);
      const handler = named(execute, { inline });
      const units = await temporal.client();
      const [kept, cancelled] = [await units.executeAsync(handler), await units.executeAsync(handler)];
      await units.handlers.pause(handler.name);
      await temporal.worker([handler]);
      for (const { id } of [kept, cancelled]) await untilUnit(units, id, { ...paused, attempts: 0 });
      await units.cancel(cancelled.id);
      expect((await cancelled.result()).status).toBe('cancelled');
      expect((await historyOf(units, kept.id)).some((event) => event.timerStartedEventAttributes)).toBe(
        false,
      );
      expect(execute).not.toHaveBeenCalled();
      await units.handlers.resume(handler.name);
      expect((await kept.result()).data).toBe(1);
    },
  );

  test('a pause of all handlers keeps retries waiting too, and can be repeated', async () => {
    const handler = named(
      async ({ attempt, client }) => {
        if (attempt === 3) return 'done';
        await client.handlers.pause('*');
        throw new Error('again');
      },
      { retry: { initialInterval: 10 } },
    );
    const units = await temporal.serve(handler);
    const handle = await units.executeAsync(handler);
    for (const attempts of [1, 2]) {
      await untilUnit(units, handle.id, { ...paused, attempts });
      await units.handlers.resume('*');
    }
    expect(await handle.result()).toMatchObject({ data: 'done', attempts: 3 });
  });

  test('disable ends units as skipped, also those that wait on a pause, and chains', async () => {
    const execute = jest.fn();
    const handler = named(execute);
    const chain = defineChain({ name: unique('Chain'), steps: [handler] });
    const units = await temporal.serve(handler);
    await units.handlers.pause(handler.name);
    const waiting = await units.executeAsync(handler);
    await untilUnit(units, waiting.id, paused);
    await units.handlers.disable(handler.name);
    await units.handlers.disable(chain.name);
    const results = [await waiting.result(), await units.execute(handler), await units.execute(chain)];
    expect(results.map((result) => [result.status, result.isFailure(), result.attempts])).toEqual(
      Array(3).fill(['skipped', true, 0]),
    );
    expect(execute).not.toHaveBeenCalled();
    await eventually(async () =>
      expect(await units.count({ handler: handler.name, status: 'skipped' })).toBe(2),
    );
    await units.handlers.enable(handler.name);
    await units.handlers.resume(handler.name);
    expect((await (await units.rerun(waiting.id)).result()).status).toBe('succeeded');
  });
});

test('handlers.list shows what each handler is, and whether a worker serves it', async () => {
  const input = z.object({ id: z.string() });
  const current = named(() => 1, {
    description: 'Does it',
    input,
    concurrency: { limit: 2, key: () => 'k' },
    on: 'it.happened',
  });
  const retired = named(() => 1);
  await (await temporal.worker([retired])).stop();
  const units = await temporal.serve(current);
  await units.handlers.pause(current.name);
  await units.handlers.override(current.name, { concurrency: { limit: 7 } });
  await eventually(async () => {
    const listed = await units.handlers.list();
    expect(listed.find(({ name }) => name === current.name)).toMatchObject({
      description: 'Does it',
      inputSchema: { properties: { id: { type: 'string' } } },
      concurrency: { limit: 7, keyed: true },
      on: ['it.happened'],
      paused: true,
      disabled: false,
      served: true,
    });
    expect(listed.find(({ name }) => name === retired.name)!.served).toBe(false);
  }, 100_000);
  await expect(units.handlers.override(current.name, { prioritty: 1 } as object)).rejects.toThrow(
    '"priority"',
  );
});
