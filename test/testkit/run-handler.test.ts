import { execFileSync } from 'node:child_process';
import { defineChain, defineHandler, type ExecutionContext, ExecutionResult } from 'execution-units';
import { createHttpClient } from 'execution-units/http';
import { matchers, runHandler, startHttpMock } from 'execution-units/testing';
import { aborted } from '../support/until';

expect.extend(matchers);

const handlerOf = (execute: (ctx: ExecutionContext<any>) => unknown) =>
  defineHandler({ name: 'Subject', execute });
const failing = handlerOf(() => Promise.reject(new Error('Broken')));

afterEach(() => jest.useRealTimers());

test('reports the waits that it passes over', async () => {
  const retry = { maxAttempts: 5, initialInterval: '1h', maxInterval: '5h' };
  const { waits } = await runHandler(failing, undefined, { retry, delay: '30d' });
  expect(waits.map((wait) => wait / 3_600_000)).toEqual([1, 2, 4, 5]);
});

test('gives each attempt the same identity, and each run a new key', async () => {
  const seen: any[] = [];
  const handler = handlerOf(({ unit, idempotencyKey }) => {
    if (seen.push({ ...unit, idempotencyKey }) === 1) throw new Error('Once');
  });
  await runHandler(handler, undefined, { referenceId: 'r1', correlationId: 'c1' });
  await runHandler(handler, undefined, { referenceId: 'r1' });
  expect(seen[0]).toMatchObject({ id: 'ref:r1', correlationId: 'c1' });
  expect(seen[1]).toEqual(seen[0]);
  expect(seen[2].idempotencyKey).not.toBe(seen[0].idempotencyKey);
});

test('gives a finalizer an outcome', async () => {
  const finalizer = handlerOf(({ outcome }) => outcome?.isFailure() && outcome.error.message);
  expect(await runHandler(finalizer, undefined, { outcome: await runHandler(failing) })).toHaveSucceeded(
    'Broken',
  );
  expect(await runHandler(finalizer, undefined, { outcome: ExecutionResult.success() })).toHaveSucceeded(
    false,
  );
});

test('has only the parts of a client that it is given', async () => {
  const counting = handlerOf((ctx) => ctx.client.count());
  expect(await runHandler(counting, undefined, { client: { count: async () => 4 } })).toHaveSucceeded(4);
  expect(await runHandler(counting)).toHaveFailed('there is no ctx.client.count');
});

test.each([30, 400])('a timeout of %i days fires then, and no sooner', async (days) => {
  jest.useFakeTimers();
  let signal: AbortSignal | undefined;
  const waiting = handlerOf((ctx) => aborted((signal = ctx.signal)));
  const run = runHandler(waiting, undefined, { timeout: `${days}d`, retry: { maxAttempts: 1 } });
  await jest.advanceTimersByTimeAsync(0);
  await jest.advanceTimersByTimeAsync(days * 86_400_000 - 1);
  expect(signal?.aborted).toBe(false);
  await jest.advanceTimersByTimeAsync(1);
  expect(await run).toHaveFailed({ type: 'Timeout' });
});

test.each([
  [defineChain({ name: 'Chain', steps: [failing] }), {}, 'needs startTestKit'],
  [failing, { setings: {} }, 'Did you mean "settings"?'],
  [failing, { settings: { a: () => 1 } }, 'cannot be stored'],
  [failing, { outcome: 'failed' }, 'a finished result'],
  [failing, { retry: { maxAttempts: 1e9 } }, 'failed 1000 times'],
])('refuses misuse %#', async (handler, options, message) => {
  await expect(runHandler(handler as any, undefined, options as any)).rejects.toThrow(message);
});

test("an HTTP call sends the unit's key, is logged, and ends when the unit is cancelled", async () => {
  const cancel = new AbortController();
  const service = (await startHttpMock()).on('/quick', {}).on('/slow', () => {
    cancel.abort();
    return { delay: '1h' };
  });
  const api = createHttpClient({ baseUrl: service.url, timeout: '1h' });
  const handler = handlerOf(async (ctx) => {
    ctx.progress(ctx.idempotencyKey);
    await api.post('/quick', { idempotencyKey: true });
    await api.get('/slow');
  });
  const run = await runHandler(handler, undefined, { signal: cancel.signal });

  expect(run).toMatchObject({ status: 'cancelled', attempts: 1 });
  expect(service.calls[0]!.headers['idempotency-key']).toBe(run.progress);
  expect(run).toHaveLogged({
    message: /POST .*quick answered 200/,
    fields: { durationMs: expect.any(Number) },
  });
  expect(run).toHaveLogged({ level: 'warn', message: /slow was aborted/ });
  await service.stop();
});

test('loads neither the worker nor Kysely', () => {
  const script = `
    require('./dist/testkit').runHandler({ name: 'A', execute: () => 1 }).then(({ data }) => {
      const heavy = Object.keys(require.cache).filter((path) => /@temporalio.worker|webpack|kysely/.test(path));
      console.log(JSON.stringify({ data, heavy }));
    });`;
  const output = execFileSync(process.execPath, ['-e', script], { encoding: 'utf8' });
  expect(JSON.parse(output)).toEqual({ data: 1, heavy: [] });
});
