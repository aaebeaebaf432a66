// Each case must give the same result through runHandler and through a real worker.

import { defineHandler, ExecutionResult, NonRetryableError, RetryAfterError } from 'execution-units';
import type { ExecutionContext } from 'execution-units';
import { createHttpClient } from 'execution-units/http';
import {
  type HttpMock,
  runHandler,
  startHttpMock,
  startTestKit,
  type TestKit,
} from 'execution-units/testing';
import { z } from 'zod';
import { testAddress } from '../support/namespace';
import { aborted } from '../support/until';

interface Case {
  execute: (ctx: ExecutionContext<any>) => unknown;
  declares?: object;
  input?: unknown;
  options?: object;
  expected: object;
}

let service: HttpMock;
let kit: TestKit;

const child = defineHandler({ name: 'Child', execute: () => undefined });
const raise = (thrown: unknown) => () => {
  throw thrown;
};
const call = (path: string) => () => createHttpClient({ baseUrl: service.url }).get(path);
const failed = (attempts: number, message: string) => ({
  status: 'failed',
  attempts,
  error: { message: expect.stringContaining(message) },
});
const rich = { when: new Date(0), big: 1n, map: new Map([[1, new Set([NaN])]]), gap: [undefined] };
const cycle: any = {};
cycle.self = cycle;

const cases: Record<string, Case> = {
  'rich values': { execute: (ctx) => ctx.input, input: rich, expected: { status: 'succeeded', data: rich } },
  'an instance loses its class': {
    execute: (ctx) => ctx.input.constructor.name,
    input: new (class Money {
      cents = 1;
    })(),
    expected: { data: 'Object' },
  },
  'a schema that converts, over a default payload': {
    declares: { input: z.object({ a: z.coerce.number(), b: z.string() }), payload: { b: 'default' } },
    execute: (ctx) => ctx.input,
    input: { a: '1' },
    expected: { data: { a: 1, b: 'default' } },
  },
  'input that fails the schema': {
    declares: { input: z.object({ id: z.string() }) },
    execute: () => 'called',
    input: { id: 1 },
    expected: failed(1, 'id: '),
  },
  'a returned failure': {
    execute: () => ExecutionResult.failure('No stock.'),
    expected: failed(1, 'No stock.'),
  },
  'a throw': { execute: raise(new TypeError('Broken')), expected: failed(3, 'Broken') },
  'a thrown null': { execute: raise(null), expected: failed(3, 'null was thrown') },
  'a NonRetryableError': { execute: raise(new NonRetryableError('Stop')), expected: failed(1, 'Stop') },
  'a RetryAfterError': {
    execute: raise(new RetryAfterError('Later', 1)),
    options: { retry: { maxAttempts: 2, initialInterval: '1h' } },
    expected: failed(2, 'Later'),
  },
  'a result with a cycle': { execute: () => cycle, expected: failed(1, 'result.self') },
  'a result that is too large': { execute: () => 'x'.repeat(2 ** 20), expected: failed(1, '1 MiB') },
  'storeResult: false': {
    execute: () => cycle,
    options: { storeResult: false },
    expected: { status: 'succeeded', data: undefined },
  },
  'a timeout': {
    execute: (ctx) => aborted(ctx.signal),
    options: { timeout: 50, retry: { maxAttempts: 1 } },
    expected: failed(1, '50ms'),
  },
  'a fresh input, logs and follow-ups in each attempt': {
    execute(ctx) {
      ctx.put('seen', ctx.get('seen', 0) + 1);
      ctx.log.info({ password: 'hidden', seen: ctx.get('seen') }, 'Trying');
      ctx.progress(ctx.attempt);
      ctx.measure('spawning', () => ctx.spawn(child, { from: ctx.attempt }, { priority: 2 }));
      if (ctx.attempt === 1) throw new Error('Not yet');
      return ctx.toMap();
    },
    input: {},
    expected: {
      attempts: 2,
      data: { seen: 1 },
      progress: 2,
      children: [{ input: { from: 2 }, priority: 2 }],
    },
  },
  'finalizers of a unit that fails': {
    execute(ctx) {
      if (ctx.attempt === 2) ctx.attachFinalizer(child, 'attached');
      ctx.spawn(child, 'never started');
      throw new Error('Broken');
    },
    options: { finalizer: child },
    expected: { children: [{ input: undefined, priority: 0 }, { input: 'attached' }] },
  },
  'a follow-up that is refused': {
    execute: (ctx) => ctx.spawn(child, undefined, { priority: -1 }),
    expected: failed(1, '"priority"'),
  },
  'a setting': { execute: (ctx) => ctx.settings.get('since'), expected: { data: new Date(5) } },
  'a missing setting': { execute: (ctx) => ctx.settings.get('absent'), expected: failed(3, 'is not set') },
  'HTTP 503': { execute: call('/503'), expected: failed(3, 'answered 503') },
  'HTTP 404': { execute: call('/404'), expected: failed(1, 'answered 404') },
  'HTTP 429 with Retry-After': {
    execute: call('/429'),
    options: { retry: { initialInterval: '1h' } },
    expected: failed(3, 'answered 429'),
  },
};

const settings = { since: new Date(5) };
const entries = Object.entries(cases).map(([title, { execute, declares, ...rest }], index) => ({
  title,
  handler: defineHandler({ name: `Case${index}`, retry: { initialInterval: 1 }, execute, ...declares }),
  ...rest,
}));

beforeAll(async () => {
  service = await startHttpMock();
  service.on('/{status}', ({ params }) => ({
    status: Number(params.status),
    headers: { 'retry-after': '0.01' },
  }));
  const handlers = [child, ...entries.map(({ handler }) => handler)];
  kit = await startTestKit({ handlers, settings, address: testAddress() });
});
afterAll(() => Promise.all([kit.stop(), service.stop()]));

/** Without what differs from run to run: ids, times and stacks. */
function comparable(
  { status, data, error, attempts, progress, attemptLog }: any,
  logs: any[],
  children: any[],
) {
  const brief = (one: any) => one && { type: one.type, message: one.message };
  return {
    status,
    data,
    attempts,
    progress,
    error: brief(error),
    attemptLog: attemptLog.map((one: any) => [one.attempt, brief(one.error), Object.keys(one.timings)]),
    logs: logs.map(({ time, fields: { durationMs, ...fields }, ...line }) => ({ ...line, fields })),
    children: children.map(({ id, parentId, correlationId, ...unit }) => unit),
  };
}

test.concurrent.each(entries)('$title', async ({ handler, input, options, expected }) => {
  const run = await runHandler(handler, input, { ...options, settings });
  const { unitId } = await kit.client.execute(handler, input, options);
  const children = (await kit.submitted()).filter(({ parentId }) => parentId === unitId);

  const onWorker = comparable(await kit.client.get(unitId), await kit.client.logs(unitId), children);
  expect(onWorker).toMatchObject(expected);
  expect(comparable(run, run.logs, [...run.spawned, ...run.finalizers])).toEqual(onWorker);
});
