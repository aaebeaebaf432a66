import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { join } from 'node:path';
import { defineChain, defineHandler, type ExecutionClient } from '../../client';
import { fireBetween, patchSchedule, storedSchedule, untilClosed, untilFired } from '../support/schedules';
import { collect, eventually, latch, unique, until, untilUnit, useTemporal } from '../support/temporal';

const temporal = useTemporal();

const echo = defineHandler({ name: 'Echo', execute: (ctx) => ctx.input });

/** These schedules fire only where a test says so: all their years are past, or far off. */
const daily = (time, timeZone = 'UTC') => ({
  name: unique('daily'),
  cron: `0 ${time} * * ? 2025,2090`,
  timeZone,
});

const firedAt = (id: string) => id.slice(id.indexOf('@run-') + '@run-'.length);

/** Waits for `count` firings to end, and gives the times of those that became units. */
async function unitsAmongFirings(units: ExecutionClient, name, count) {
  const ids = await untilFired(units, name, count);
  await Promise.all(ids.map((id) => untilClosed(units, id)));
  const records = await Promise.all(ids.map((id) => units.get(id)));
  return records.flatMap((record) => (record ? [firedAt(record.id)] : []));
}

test('five processes that declare one schedule again and again get one schedule, and one run per tick', async () => {
  const ticks: number[] = [];
  const tick = defineHandler({
    name: 'Tick',
    execute: (ctx) => ticks.push(Date.parse(firedAt(ctx.unit.id))),
  });
  const units = await temporal.serve(tick);
  const script = join(__dirname, 'fixtures/declare-schedule.js');
  const processes = [1, 2, 3, 4, 5].map(() => {
    const child = spawn(process.execPath, [script, units.taskQueue], { env: temporal.env() });
    const said = { text: '' };
    for (const stream of [child.stdout, child.stderr])
      stream.on('data', (data) => (said.text += String(data)));
    return { child, said, closed: once(child, 'close') };
  });
  try {
    await until(() => processes.every(({ said }) => said.text !== ''));
    const allUp = Date.now();
    await until(() => ticks.length >= 3 && ticks.some((at) => at > allUp));
  } finally {
    for (const { child } of processes) child.stdin.end();
  }

  expect(await Promise.all(processes.map(({ closed }) => closed))).toEqual(processes.map(() => [0, null]));
  const outcomes = processes.flatMap(({ said }) => said.text.trim().split('\n'));
  expect(outcomes.filter((outcome) => outcome !== 'unchanged')).toEqual(['created']);
  await eventually(async () => expect(await units.schedules.list()).toMatchObject([{ name: 'tick' }]));
  await units.schedules.pause('tick');
  await eventually(async () => {
    const sorted = ticks.toSorted((a, b) => a - b);
    expect(sorted).toEqual(sorted.map((_, index) => sorted[0]! + 2000 * index));
  });
});

test('each run is an ordinary asynchronous unit, with a correlation id of its own', async () => {
  const ended: unknown[] = [];
  const finalizer = defineHandler({ name: 'After', execute: (ctx) => ended.push(ctx.outcome?.status) });
  const units = await temporal.serve(echo, finalizer);
  const schedule = daily('0 9');
  const input = { since: new Date(0) };
  const options = {
    name: 'Morning',
    priority: 1,
    retry: { maxAttempts: 2, initialInterval: '1s' },
    finalizer,
  };
  await units.schedules.upsert({ ...schedule, target: echo, input, options, overlap: 'allow' });
  await fireBetween(units, schedule.name, '2025-06-01', '2025-06-03');

  const ids = await untilFired(units, schedule.name, 2);
  const fields = { status: 'succeeded', handler: 'Echo', mode: 'asynchronous', priority: 1, data: input };
  for (const id of ids) await untilUnit(units, id, { ...fields, name: expect.stringMatching(/^Morning_/) });
  const [first, second] = await Promise.all(ids.map((id) => units.get(id)));
  expect(first!.correlationId).not.toBe(second!.correlationId);
  await until(() => ended.length === 2);

  expect((await (await units.rerun(first!.id)).result()).data).toEqual(input);
  await eventually(async () => {
    const { lastRuns } = (await units.schedules.list()).find(({ name }) => name === schedule.name)!;
    expect(lastRuns.map(({ id }) => id)).toEqual(ids);
  });
});

test('a target may be a chain, or the name of a chain or of a definition as it stands at each run', async () => {
  const chain = defineChain({ name: 'Twice', steps: [echo, echo] });
  const units = await temporal.serve(echo, chain);
  await units.define('Defined', { handler: echo, payload: { version: 1 } });
  const schedules = [chain, 'Twice', 'Defined'].map((target) => ({
    ...daily('0 9'),
    target,
    input: { a: 1 },
  }));
  for (const schedule of schedules) await units.schedules.upsert(schedule);
  await units.define('Defined', { handler: echo, payload: { version: 2 } });
  await eventually(async () => expect((await units.execute('Defined')).data).toEqual({ version: 2 }));

  const data = schedules.map(async ({ name }) => {
    await fireBetween(units, name, '2025-06-01', '2025-06-02');
    return (await units.result((await untilFired(units, name, 1))[0]!)).data;
  });
  expect(await Promise.all(data)).toEqual([{ a: 1 }, { a: 1 }, { a: 1, version: 2 }]);
});

test('a daily time starts one unit on each clock-change day, and the other firings are never units', async () => {
  const units = await temporal.serve(echo);
  const { name, ...timing } = daily('30 2', 'Europe/Berlin');
  await units.schedules.upsert({ name, ...timing, target: echo, overlap: 'allow' });
  await fireBetween(units, name, '2025-03-29', '2025-03-31');
  await fireBetween(units, name, '2025-10-26', '2025-10-28');

  const due = [
    '2025-03-29T01:30:00Z',
    '2025-03-30T01:30:00Z',
    '2025-10-26T00:30:00Z',
    '2025-10-27T01:30:00Z',
  ];
  expect(await unitsAmongFirings(units, name, 8)).toEqual(due);
  await eventually(async () => {
    const listed = await collect(units.list({ taskQueue: units.taskQueue }));
    expect(listed.map(({ id }) => firedAt(id)).sort()).toEqual(due);
  });
});

test('under "skip", a firing that is not due runs only for one that it kept from starting', async () => {
  const units = await temporal.client();
  const [blocking, paused, early] = [1, 2, 3].map(() => daily('30 2', 'Europe/Berlin'));
  // In winter 00:30 is not due, and 01:30 is. No worker is up, so the first is still open at the second.
  for (const [schedule, from, until] of [
    [blocking, '2025-01-10', '2025-01-11'],
    [paused, '2025-01-10', '2025-01-11'],
    [early, '2090-01-10', '2090-01-10T01:00Z'],
  ] as [typeof blocking & object, string, string][]) {
    await units.schedules.upsert({ ...schedule, target: echo });
    await fireBetween(units, schedule.name, from, until);
    await untilFired(units, schedule.name, 1);
  }
  expect(Number((await storedSchedule(units, blocking!.name)).info?.overlapSkipped)).toBe(1);
  await units.schedules.pause(paused!.name);

  await temporal.worker([echo]);
  expect(await unitsAmongFirings(units, blocking!.name, 1)).toEqual(['2025-01-10T00:30:00Z']);
  expect(await unitsAmongFirings(units, paused!.name, 1)).toEqual([]);
  expect(await unitsAmongFirings(units, early!.name, 1)).toEqual([]);
});

test('under "queue" a run waits for the one before it, while a trigger runs at once, even when paused', async () => {
  const gate = latch();
  const started: string[] = [];
  const slow = defineHandler({
    name: 'Slow',
    async execute({ unit }) {
      started.push(unit.id);
      if (unit.id.includes('@run-')) await gate.opened;
    },
  });
  const units = await temporal.serve(slow);
  const schedule = daily('30 2', 'Europe/Berlin');
  await units.schedules.upsert({ ...schedule, target: slow, overlap: 'queue' });
  await units.schedules.pause(schedule.name);
  await fireBetween(units, schedule.name, '2025-07-01', '2025-07-02T01:00Z');
  await until(() => started.length === 1);

  const other = await temporal.client({ taskQueue: 'another' });
  const triggered = await Promise.all([1, 2].map(() => other.schedules.trigger(schedule.name)));
  for (const run of triggered) expect((await run.result()).status).toBe('succeeded');
  expect(started).toHaveLength(3);

  gate.open();
  expect(await unitsAmongFirings(units, schedule.name, 3)).toEqual([
    '2025-07-01T00:30:00Z',
    '2025-07-02T00:30:00Z',
  ]);
});

test("a trigger from Temporal's Web UI passes the filter", async () => {
  const units = await temporal.serve(echo);
  const schedule = daily('30 2', 'Europe/Berlin');
  await units.schedules.upsert({ ...schedule, target: echo, overlap: 'allow' });
  const scheduledTime = { seconds: Date.parse('2025-01-10T12:34:56Z') / 1000 };
  await patchSchedule(units, schedule.name, { triggerImmediately: { scheduledTime } });
  expect(await unitsAmongFirings(units, schedule.name, 1)).toHaveLength(1);
});
