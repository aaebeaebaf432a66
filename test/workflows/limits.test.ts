import { defineHandler, type ExecutionContext } from '../../client';
import {
  aborted,
  historyOf,
  latch,
  terminate,
  unique,
  until,
  untilUnit,
  useTemporal,
} from '../support/temporal';
import { lengthenGate } from './long-gate';

const temporal = useTemporal();
const limited = (limits: object, execute: (ctx: ExecutionContext<string>) => unknown) =>
  defineHandler({ name: unique('Limited'), execute, ...limits });
const onePerLetter = { concurrency: { limit: 1, key: (input: string) => input.charAt(0) } };
const waiting = { phase: expect.stringContaining('waiting for the concurrency limit'), attempts: 0 };

test('a unit keeps its slot through backoff, and one busy key does not delay another', async () => {
  const calls: string[] = [];
  const handler = limited(onePerLetter, ({ input, attempt }) => {
    calls.push(input);
    if (input === 'A1' && attempt === 1) throw new Error('again');
  });
  await temporal.worker([handler], { concurrency: 1 });
  const units = await temporal.client();
  const a1 = await units.executeAsync(handler, 'A1', { retry: { initialInterval: '1h' } });
  await untilUnit(units, a1.id, { phase: 'retrying' });
  const a2 = await units.executeAsync(handler, 'A2');
  await units.execute(handler, 'B1');
  await untilUnit(units, a2.id, waiting);
  await units.reschedule(a1.id, Date.now());
  await Promise.all([a1.result(), a2.result()]);
  expect(calls).toEqual(['A1', 'B1', 'A1', 'A2']);
});

test.each([false, true])('waiting units go by priority, then by arrival (inline %s)', async (inline) => {
  const go = latch();
  const calls: string[] = [];
  const handler = limited({ ...onePerLetter, inline }, ({ input }) => (calls.push(input), go.opened));
  const units = await temporal.serve(handler);
  const handles = [await units.executeAsync(handler, 'A0')];
  await until(() => calls.length);
  for (const [input, priority] of [
    ['A3', 5],
    ['A4', 5],
    ['A2', 4],
    ['A5', 6],
    ['A1', 3],
  ] as const) {
    handles.push(await units.executeAsync(handler, input, { priority }));
  }
  for (const { id } of handles.slice(1)) await untilUnit(units, id, waiting);
  await until(async () => {
    const histories = await Promise.all(handles.slice(1).map(({ id }) => historyOf(units, id)));
    return histories.every(
      (events) => events.filter((event) => event.markerRecordedEventAttributes).length === (inline ? 2 : 1),
    );
  });
  go.open();
  await Promise.all(handles.map((handle) => handle.result()));
  expect(calls).toEqual(['A0', 'A1', 'A2', 'A3', 'A4', 'A5']);
});

test('a gate keeps its holder and its line when it continues as new', async () => {
  const go = latch();
  const calls: string[] = [];
  const handler = limited(onePerLetter, ({ input }) => (calls.push(input), go.opened));
  const units = await temporal.serve(handler);
  const handles = [await units.executeAsync(handler, 'A0')];
  await until(() => calls.length);
  for (const priority of [2, 1]) {
    const handle = await units.executeAsync(handler, `A${priority}`, { priority });
    handles.push(handle);
    await until(async () => (await historyOf(units, handle.id)).some((e) => e.markerRecordedEventAttributes));
  }
  await lengthenGate(units);
  for (const { id } of handles.slice(1)) await untilUnit(units, id, waiting);
  go.open();
  await Promise.all(handles.map((handle) => handle.result()));
  expect(calls).toEqual(['A0', 'A1', 'A2']);
});

test.each(['cancel', 'terminate'])(
  'the slot comes back after a %s, of its holder and of a unit in line',
  async (how) => {
    let running = 0;
    const handler = limited(onePerLetter, async ({ input, signal }) => {
      const others = running++;
      if (input === 'A-holder') await aborted(signal);
      running--;
      return others;
    });
    const units = await temporal.serve(handler);
    const holder = await units.executeAsync(handler, 'A-holder');
    await until(() => running);
    const [second, third] = [
      await units.executeAsync(handler, 'A2'),
      await units.executeAsync(handler, 'A3'),
    ];
    for (const { id } of [second, third]) await untilUnit(units, id, waiting);
    for (const { id } of [second, holder]) await (how === 'cancel' ? units.cancel(id) : terminate(units, id));
    expect(await third.result()).toMatchObject({ data: 0, attempts: 1 });
  },
);

test('a unit frees its slot before it waits for children, and while it is held', async () => {
  const handler = limited(
    { ...onePerLetter, waitForChildren: true, retry: { initialInterval: '1h' } },
    ({ input, spawn }) => {
      if (input === 'A-fails') throw new Error('again');
      if (input === 'A-parent') spawn(handler.name, 'A-child');
    },
  );
  const units = await temporal.serve(handler);
  const failing = await units.executeAsync(handler, 'A-fails');
  await untilUnit(units, failing.id, { phase: 'retrying' });
  await units.hold(failing.id);
  expect((await units.execute(handler, 'A-parent')).status).toBe('succeeded');
});

test('a rate is never exceeded, per key, and retries do not count', async () => {
  const starts: Record<string, number[]> = { A: [], B: [] };
  const rateLimit = { limit: 2, per: '1s', key: (input: string) => input };
  const handler = limited({ rateLimit, retry: { initialInterval: 1 } }, ({ input, attempt }) => {
    if (attempt > 1) return;
    starts[input]!.push(Date.now());
    throw new Error('again');
  });
  const units = await temporal.serve(handler);
  const results = await Promise.all([...'AAAAAABBB'.split('')].map((key) => units.execute(handler, key)));
  expect(results.map(({ attempts }) => attempts)).toEqual(Array(9).fill(2));
  for (const times of Object.values(starts)) {
    times.slice(2).forEach((time, index) => expect(time - times[index]!).toBeGreaterThanOrEqual(1000));
  }
});

test('an override sets a limit on a handler that has none, and lifting it frees those that wait', async () => {
  const go = latch();
  let started = 0;
  const handler = limited({}, () => (started++, go.opened));
  const units = await temporal.serve(handler);
  await units.handlers.override(handler.name, { concurrency: { limit: 1 } });
  const first = await units.executeAsync(handler, 'x');
  await until(() => started);
  await untilUnit(units, (await units.executeAsync(handler, 'y')).id, waiting);
  await units.handlers.override(handler.name, {});
  await until(() => started === 2);
  go.open();
  await first.result();
});

test('a key that cannot be computed fails the unit once', async () => {
  const handler = limited({ concurrency: { limit: 1, key: () => undefined } }, () => 1);
  const units = await temporal.serve(handler);
  expect(await units.execute(handler, 'x')).toMatchObject({
    attempts: 1,
    error: { message: expect.stringContaining('concurrency.key') },
  });
});
