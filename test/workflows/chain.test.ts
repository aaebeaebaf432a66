import { defineChain, defineHandler, type ExecutionContext, ExecutionResult } from '../../client';
import { eventually, latch, unique, until, untilUnit, useTemporal } from '../support/temporal';

const temporal = useTemporal();

let calls: string[];
let broken: Set<string>;
beforeEach(() => {
  calls = [];
  broken = new Set();
});

/** Appends its name to the text that it is given, and fails while it is among the broken. */
const step = (name: string) =>
  defineHandler({
    name,
    execute({ input = '' }: ExecutionContext<string | undefined>) {
      calls.push(`${name}(${typeof input === 'string' ? input : JSON.stringify(input)})`);
      return broken.has(name)
        ? ExecutionResult.failure(`${name} is broken.`)
        : `${typeof input === 'string' ? input : ''}${name}`;
    },
  });
const [a, b, c, undoA, undoB] = [step('a'), step('b'), step('c'), step('undoA'), step('undoB')];
const echo = defineHandler({ name: 'Echo', execute: (ctx) => ctx.input });
const serve = () => temporal.serve(a, b, c, undoA, undoB, echo);

test('each step gets the data of the one before, unless it has a payload', async () => {
  const units = await serve();
  const handle = await units.chain([a, 'b', { handler: a, payload: '!' }, c], { payload: '>' });
  expect((await handle.result()).data).toBe('!ac');
  expect(calls).toEqual(['a(>)', 'b(>a)', 'a(!)', 'c(!a)']);
  await eventually(async () =>
    expect((await units.getChildUnits(handle.id)).map(({ handler }) => handler)).toEqual([
      'a',
      'b',
      'a',
      'c',
    ]),
  );
  expect((await units.get(handle.id))!.progress).toEqual({ done: 4, total: 4 });
});

test('steps are sorted only by a priority written on them', async () => {
  const urgent = defineHandler({ ...step('urgent'), priority: 0 });
  const units = await temporal.serve(a, b, c, urgent);
  const handle = await units.chain([
    { handler: a, priority: 7 },
    { handler: b, priority: 6 },
    c,
    urgent,
    { handler: a, priority: 4 },
  ]);
  expect((await handle.result()).data).toBe('acurgentba');
});

test('an array of steps runs side by side, and gives an array', async () => {
  let arrived = 0;
  const meet = defineHandler({
    name: 'Meet',
    execute: async () => (arrived++, await until(() => arrived === 2), 'met'),
  });
  const units = await temporal.serve(a, b, meet, echo);
  broken.add('b');
  const handle = await units.chain([
    a,
    [meet, meet, a, { handler: b, continueOnFailure: true }, { handler: a, storeResult: false }],
    echo,
  ]);
  expect((await handle.result()).data).toEqual(['met', 'met', 'aa', undefined, undefined]);
});

test('a failed step stops the chain and is named, unless the chain may pass it', async () => {
  const units = await serve();
  broken.add('b');
  expect((await (await units.chain([a, b, c])).result()).error).toEqual({
    type: 'StepFailed',
    message: 'Step 2 ("b") failed: b is broken.',
  });
  expect(calls).toEqual(['a()', 'b(a)']);
  expect((await (await units.chain([a, { handler: b, continueOnFailure: true }, c])).result()).data).toBe(
    'ac',
  );
  expect(
    (await (await units.chain([{ handler: b, continueOnSubmitFailure: true }, c])).result()).status,
  ).toBe('failed');
});

test('continueOnSubmitFailure passes over what cannot be submitted, and records why', async () => {
  const units = await serve();
  const referenceId = unique('taken');
  await units.execute(echo, 1, { referenceId });
  const optional = { continueOnSubmitFailure: true };
  const handle = await units.chain([
    a,
    { handler: 'Missing', ...optional },
    { handler: b, payload: 'x'.repeat(2_000_000), ...optional },
    { handler: b, referenceId, ...optional },
    c,
  ]);
  expect((await handle.result()).data).toBe('ac');
  expect((await units.get(handle.id))!.passedSteps!.map(({ step, error }) => [step, error.message])).toEqual([
    [2, expect.stringContaining('Unknown handler')],
    [3, expect.stringContaining('1 MiB')],
    [4, expect.stringContaining('belongs to')],
  ]);
  await expect(units.chain([{ handler: b, priority: -1 }])).rejects.toThrow('priority');
  await expect(units.chain([])).rejects.toThrow('at least one step');
});

test('a failure compensates in reverse, and a rerun resumes at the first step that was undone', async () => {
  const units = await serve();
  broken.add('c');
  const handle = await units.chain(
    [echo, { handler: a, compensate: undoA }, { handler: b, compensate: undoB }, c],
    { payload: '>' },
  );
  expect((await handle.result()).status).toBe('failed');
  expect(calls.splice(0)).toEqual(['a(>)', 'b(>a)', 'c(>ab)', 'undoB(>ab)', 'undoA(>a)']);
  expect((await (await units.rerun(handle.id)).result()).status).toBe('failed');
  expect(calls.splice(0)).toEqual(['a(>)', 'b(>a)', 'c(>ab)', 'undoB(>ab)', 'undoA(>a)']);
  broken.clear();
  expect((await (await units.rerun(handle.id)).result()).data).toBe('>abc');
  expect(calls).toEqual(['a(>)', 'b(>a)', 'c(>ab)']);
  await eventually(async () =>
    expect(await units.progress(handle.correlationId)).toMatchObject({ total: 7, failed: 0 }),
  );
  expect(
    (await units.get((await units.getChildUnits(handle.id)).find(({ handler }) => handler === 'Echo')!.id))!
      .earlierRuns,
  ).toEqual([]);
});

test('a rerun repeats only what is not done, and after a success all of it', async () => {
  const units = await serve();
  broken.add('c');
  const handle = await units.chain([a, [b, { handler: c, referenceId: unique('c') }], echo]);
  await handle.result();
  broken.clear();
  calls = [];
  expect((await (await units.rerun(handle.id)).result()).data).toEqual(['ab', 'ac']);
  expect(calls.splice(0)).toEqual(['c(a)']);
  await (await units.rerun(handle.id)).result();
  expect(calls.sort()).toEqual(['a()', 'b(a)', 'c(a)']);
});

test('a step whose compensation failed is named, and a rerun does not do it twice', async () => {
  const units = await serve();
  broken = new Set(['c', 'undoB']);
  const handle = await units.chain([{ handler: a, compensate: undoA }, { handler: b, compensate: undoB }, c]);
  expect((await handle.result()).error!.message).toMatch(
    /c is broken.*compensation of step 2.*undoB is broken/,
  );
  expect(calls.splice(0)).toContain('undoA(a)');
  broken.clear();
  await (await units.rerun(handle.id)).result();
  expect(calls).toEqual(['a()', 'c(ab)']);
});

test('a cancellation cancels the running step and compensates the finished', async () => {
  const units = await serve();
  const handle = await units.chain([{ handler: a, compensate: undoA }, { handler: b, onHold: true }, c]);
  await untilUnit(units, handle.id, { phase: 'waiting for the approval of step 2 (b)' });
  await units.cancel(handle.id);
  expect((await handle.result()).status).toBe('cancelled');
  expect(calls).toEqual(['a()', 'undoA(a)']);
});

test.each(['step', 'chain'])('a held step is an approval, released through the %s', async (through) => {
  const units = await serve();
  const handle = await units.chain([echo, { handler: echo, name: 'Review', onHold: true }, echo], {
    payload: { loan: 1 },
  });
  const review = await until(async () =>
    (await units.getChildUnits(handle.id)).find(({ status }) => status === 'held'),
  );
  await units.release(through === 'step' ? review.id : handle.id, { approved: true });
  expect((await handle.result()).data).toEqual({ loan: 1, approved: true });
  expect((await units.get(handle.id))!.input).toEqual({ loan: 1 });
});

test('a held chain starts no further step', async () => {
  const go = latch();
  const slow = defineHandler({ name: 'Slow', execute: () => go.opened.then(() => ({ from: 'slow' })) });
  const units = await temporal.serve(slow, echo);
  const handle = await units.chain([slow, echo]);
  await untilUnit(units, handle.id, { phase: 'waiting for step 1 (Slow)' });
  await units.hold(handle.id);
  go.open();
  await untilUnit(units, handle.id, { status: 'held', progress: { done: 1 } });
  expect(await units.getChildUnits(handle.id)).toHaveLength(1);
  await units.release(handle.id, { more: true });
  expect((await handle.result()).data).toEqual({ from: 'slow', more: true });
});

test("the next step waits for a step's finalizer", async () => {
  const slow = defineHandler({ name: 'Tidy', delay: 500, execute: () => void calls.push('tidy') });
  const units = await temporal.serve(a, b, slow);
  await (await units.chain([{ handler: a, finalizer: slow }, b])).result();
  expect(calls).toEqual(['a()', 'tidy', 'b(a)']);
});

test('a defined chain runs as a target, by name, as a step and as a follow-up', async () => {
  const inner = defineChain({ name: 'Inner', steps: [a, b] });
  const spawner = defineHandler({ name: 'Spawner', execute: (ctx) => ctx.spawn(inner, '+').id });
  const units = await temporal.serve(a, b, c, inner, spawner);
  expect((await units.execute(inner, '1')).data).toBe('1ab');
  expect((await units.execute('Inner', '2')).data).toBe('2ab');
  expect((await (await units.chain([c, 'Inner', inner])).result()).data).toBe('cabab');
  expect((await units.result((await units.execute(spawner)).data!)).data).toBe('+ab');
});

test('large data passes through more steps than one history can hold, and is still there to compensate', async () => {
  const measure = defineHandler({
    name: 'Measure',
    execute: (ctx: ExecutionContext<string>) => void calls.push(`undo ${ctx.input.length}`),
  });
  const units = await temporal.serve(echo, measure, a);
  broken.add('a');
  const steps = [
    { handler: echo, compensate: measure },
    ...Array.from({ length: 5 }, () => echo),
    { handler: a, payload: '' },
  ];
  const handle = await units.chain(steps, { payload: 'x'.repeat(900_000) });
  expect((await handle.result()).error!.message).toContain('Step 7');
  expect(calls).toEqual(['a()', 'undo 900000']);
  const together = await units.chain([[echo, echo], echo], { payload: 'x'.repeat(900_000) });
  expect((await together.result()).error!.message).toContain('1.5 MiB');
});

test('a release that comes before the approval is refused, not lost', async () => {
  const units = await temporal.client();
  const handle = await units.chain([{ handler: echo, onHold: true }]);
  await expect(units.release(handle.id, { approved: true })).rejects.toThrow('awaits no approval now');
});

test('a rerun never takes a step for done that only an older success did', async () => {
  const units = await serve();
  const handle = await units.chain([a, b, c]);
  await handle.result();
  broken.add('b');
  await (await units.rerun(handle.id)).result();
  broken.clear();
  calls = [];
  await (await units.rerun(handle.id)).result();
  expect(calls).toEqual(['b(a)', 'c(ab)']);
});

test('a cancelled chain that outgrows its history while it compensates still ends cancelled, and resumes', async () => {
  const undo = defineHandler({ name: 'SlowUndo', delay: 1500, execute: () => void calls.push('undo') });
  const done = defineHandler({ name: 'Done', execute: () => (calls.push('do'), 'x'.repeat(1_000_000)) });
  const units = await temporal.serve(done, undo, a);
  const step = { handler: done, payload: 1, compensate: undo };
  const handle = await units.chain([step, step, step, { handler: a, payload: '', onHold: true }]);
  await untilUnit(units, handle.id, { phase: expect.stringContaining('step 4') });
  const { runId } = (await units.get(handle.id))!;
  await units.cancel(handle.id);
  expect((await handle.result()).status).toBe('cancelled');
  expect((await units.get(handle.id))!.runId).not.toBe(runId);
  expect(calls.splice(0)).toEqual(['do', 'do', 'do', 'undo', 'undo', 'undo']);
  await units.rerun(handle.id);
  await untilUnit(units, handle.id, { phase: expect.stringContaining('approval of step 4') });
  expect(calls).toEqual(['do', 'do', 'do']);
});

test('a release that would not fit beside a large chain is refused, and the chain stays held', async () => {
  const units = await temporal.client();
  const text = 'x'.repeat(800_000);
  const { id } = await units.chain([{ handler: 'Large', payload: text }], { onHold: true });
  await expect(units.release(id, { text })).rejects.toMatchObject({
    code: 'LIMIT_EXCEEDED',
    limit: 1_572_864,
  });
  expect((await units.get(id))!.status).toBe('held');
});
