import { defineHandler, ExecutionResult } from 'execution-units';
import { check, type HandlerRun, matchers, runHandler } from 'execution-units/testing';
import { matches } from '../../testkit/pattern';

expect.extend(matchers);

const ship = defineHandler({ name: 'Ship', execute: () => undefined });
const failure = ExecutionResult.failure('No stock.');
const pending = new ExecutionResult({ unitId: 'u', status: 'active' });
let run: HandlerRun;

beforeAll(async () => {
  run = await runHandler({
    name: 'Order',
    execute(ctx) {
      ctx.spawn('Bill', { cents: 5 });
      ctx.spawn(ship, { box: 1 }, { delay: '1h' });
      ctx.spawn(ship, { box: 2 });
      ctx.log.warn({ left: 3 }, 'Stock is low');
      return { boxes: 2, carrier: 'post' };
    },
  });
});

test('pass on what is there, and their negations on what is not', () => {
  expect(run).toHaveSucceeded({ boxes: expect.any(Number) });
  expect(run).toHaveSubmitted(ship, { input: { box: 1 }, delay: 3_600_000 });
  expect(run.spawned).toHaveSubmitted('Ship', { times: 2 });
  expect(run).toHaveLogged('is low');
  expect(run.logs).toHaveLogged({ level: 'warn', fields: { left: 3 } });
  expect(failure).toHaveFailed(/stock/);
  expect(run).not.toHaveSubmitted('Refund');
  expect(run).not.toHaveSucceeded(undefined);
  check(pending).not.toHaveFailed();
  check(pending).not.toHaveSucceeded();
});

describe.each([
  ['expect', expect],
  ['check', check],
] as [string, typeof check][])('a failure of %s lists what was there', (_name, that) => {
  test.each([
    [() => that(failure).toHaveSucceeded(), /status is failed.*\nFailure: No stock\./],
    [() => that(run).toHaveSucceeded({ boxes: 3 }), /data\.boxes is 2, not 3.*carrier: 'post'/s],
    [() => that(run).toHaveFailed(), /status is succeeded, after 1 attempt/],
    [() => that(failure).toHaveFailed('No money'), /with 'No money'.*No stock/s],
    [
      () => that(run).toHaveSubmitted(ship, { input: { box: 3 } }),
      /box is 1, not 3.*box is 2, not 3.*- Bill/s,
    ],
    [() => that(run).toHaveSubmitted(ship, { times: 1 }), /2 of the 3 submitted/],
    [() => that(run).not.toHaveSubmitted('Bill'), /Did not expect Bill to be submitted.*cents: 5/s],
    [() => that(run).toHaveLogged({ level: 'error' }), /attempt 1, warn: Stock is low \{ left: 3 \}/],
  ])('%s', (assertion, message) => {
    expect(assertion).toThrow(message);
  });

  test.each([
    [() => that(Promise.resolve(run)).not.toHaveSubmitted(ship), 'Await it first'],
    [() => that(failure).not.toHaveLogged('x'), 'Give it what runHandler'],
    [() => that(undefined).not.toHaveFailed(), 'Give it an ExecutionResult'],
    [() => that(run).not.toHaveSubmitted(ship, { box: 1 } as any), '"box" is not an option'],
    [() => that(run).not.toHaveLogged({ levle: 'warn' } as any), 'Did you mean "level"?'],
  ])('misuse cannot pass as a negation: %s', (assertion, message) => {
    expect(assertion).toThrow(message);
  });
});

test.each([
  [{ a: { b: 1 } }, { a: { b: 1, c: 2 } }, { a: null }],
  [[{ a: 1 }], [{ a: 1, b: 2 }], [{ a: 1 }, { a: 1 }]],
  [new Date(1), new Date(1), new Date(2)],
  [new Map([[1, /a/]]), new Map([[1, 'cat']]), new Map([[2, 'cat']])],
  [new Set([1]), new Set([1]), [1]],
  [Buffer.of(1), Uint8Array.of(1), Buffer.of(2)],
  [(n: number) => n > 1, 2, 1],
  [NaN, NaN, 'NaN'],
])('the pattern %p matches %p, and not %p', (pattern, hit, miss) => {
  expect([matches(pattern, hit), matches(pattern, miss)]).toEqual([true, false]);
});
