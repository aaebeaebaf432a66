import { randomBytes, randomUUID } from 'node:crypto';
import { ExecutionUnit, LimitError } from '../../client';
import { internalsOf } from '../../client/internals';
import { storedSchedule } from '../support/schedules';
import { eventually, unique, useTemporal } from '../support/temporal';

const temporal = useTemporal();

/** It does not fire while these tests run. */
const distant = () => ({ name: unique('schedule'), cron: '0 0 9 1 1 ? 2090', target: 'Report' });

const listed = async (units, name) => (await units.schedules.list()).find((record) => record.name === name);

test('a schedule is listed as it was declared: at once for its own client, and soon for others', async () => {
  const [units, other] = [await temporal.client(), await temporal.client()];
  const timing = { cron: '0 30 2 LW * ? 2090', timeZone: 'Europe/Berlin' };
  const input = { since: new Date(0), limit: 5n };
  await units.schedules.upsert({ name: 'closing', ...timing, target: 'Close', input });
  await units.schedules.upsert({
    name: 'aging',
    every: '5000w',
    target: 'Age',
    overlap: 'queue',
    catchUp: '2d',
  });

  const records = await units.schedules.list();
  expect(records).toEqual([
    expect.objectContaining({
      name: 'aging',
      every: '35000d',
      timeZone: 'UTC',
      overlap: 'queue',
      catchUp: '2d',
    }),
    {
      name: 'closing',
      ...timing,
      target: 'Close',
      input,
      taskQueue: units.taskQueue,
      overlap: 'skip',
      catchUp: '1h',
      paused: false,
      nextRuns: await units.schedules.preview(timing),
      lastRuns: [],
    },
  ]);
  expect(records[1]!.nextRuns[0]).toEqual(new Date('2090-01-31T01:30Z'));
  expect(Number((await storedSchedule(units, 'closing')).schedule?.policies?.catchupWindow?.seconds)).toBe(
    3600,
  );
  await eventually(async () => expect(await other.schedules.list()).toEqual(records));
});

test.each([
  { cron: '0 0 9 1 1 ? 2090' },
  { cron: '0 */15 22-2 L * ? 2090', timeZone: 'Australia/Adelaide' },
  { cron: undefined, every: '5000w' },
])('declaring %j again writes nothing', async (timing) => {
  const units = await temporal.client();
  const schedule = { ...distant(), ...timing, options: { priority: 1, retry: { maxAttempts: 2 } } };
  expect(await units.schedules.upsert({ ...schedule, input: { a: 1, b: 2 } })).toBe('created');
  const before = await storedSchedule(units, schedule.name);
  expect(await units.schedules.upsert({ ...schedule, input: { b: 2, a: 1 } })).toBe('unchanged');
  expect((await storedSchedule(units, schedule.name)).conflictToken).toEqual(before.conflictToken);
});

test('each change is stored, and leaves a paused schedule paused', async () => {
  const units = await temporal.client();
  let schedule = distant();
  await units.schedules.upsert(schedule);
  await units.schedules.pause(schedule.name);
  for (const change of [
    { cron: '0 0 9 1 JAN ? 2090' },
    { timeZone: 'Asia/Kolkata' },
    { target: 'Other' },
    { input: 7 },
    { overlap: 'allow' },
    { catchUp: '5m' },
  ]) {
    schedule = { ...schedule, ...change };
    expect(await units.schedules.upsert(schedule)).toBe('updated');
  }
  expect(await listed(units, schedule.name)).toMatchObject({ ...schedule, paused: true, nextRuns: [] });

  await units.schedules.resume(schedule.name);
  expect(await listed(units, schedule.name)).toMatchObject({ nextRuns: [new Date('2090-01-01T03:30Z')] });
});

test('clients that make one change at once all succeed', async () => {
  const clients = await Promise.all([1, 2, 3].map(() => temporal.client()));
  const schedule = distant();
  for (const [input, outcome] of ['created', 'updated'].entries()) {
    const outcomes = await Promise.all(
      clients.map((units) => units.schedules.upsert({ ...schedule, input })),
    );
    expect(outcomes).toContain(outcome);
    expect(await clients[0]!.schedules.upsert({ ...schedule, input })).toBe('unchanged');
  }
});

test('a declaration undoes an edit that was made in Temporal', async () => {
  const units = await temporal.client();
  const declared = distant();
  await units.schedules.upsert(declared);
  const { schedule } = await storedSchedule(units, declared.name);
  const request = {
    namespace: units.namespace,
    scheduleId: `schedule:${declared.name}`,
    requestId: randomUUID(),
    schedule: { ...schedule, spec: { cronString: ['0 0 1 1 * 2091'] } },
  };
  await internalsOf(units).gateway.call('write', ({ workflowService }) =>
    workflowService.updateSchedule(request),
  );
  expect(await units.schedules.upsert(declared)).toBe('updated');
});

test('any text can be a name', async () => {
  const units = await temporal.client();
  const names = ['it\'s "x"', 'a\\b', 'a@b', 'nul\0', '\uD800', '😀'.repeat(200), 'x'.repeat(200)];
  await Promise.all(names.map((name) => units.schedules.upsert({ ...distant(), name })));
  const runs = await Promise.all(names.map((name) => units.schedules.trigger(name)));
  await eventually(async () => {
    const records = await units.schedules.list();
    const lastRuns = names.map((name) => records.find((record) => record.name === name)?.lastRuns);
    expect(lastRuns).toMatchObject(runs.map(({ id }) => [{ id }]));
  });
  expect(Math.max(...runs.map(({ id }) => id.length))).toBeLessThanOrEqual(255);
});

test('a deleted schedule is not found, and its name is free', async () => {
  const units = await temporal.client();
  const schedule = distant();
  await units.schedules.upsert(schedule);
  await units.schedules.delete(schedule.name);
  expect(await listed(units, schedule.name)).toBeUndefined();
  for (const call of ['pause', 'resume', 'trigger', 'delete'] as const) {
    for (const name of [schedule.name, 'never declared']) {
      await expect(units.schedules[call](name)).rejects.toMatchObject({ code: 'NOT_FOUND' });
    }
  }
  expect(await units.schedules.upsert(schedule)).toBe('created');
});

test('a schedule is stored encrypted, and again under a new key', async () => {
  const keys = { old: randomBytes(32), new: randomBytes(32) };
  const schedule = { ...distant(), input: 'a secret', options: { description: 'a secret' } };
  for (const [keyId, outcome] of [
    ['old', 'created'],
    ['old', 'unchanged'],
    ['new', 'updated'],
  ]) {
    const units = await temporal.client({ encryption: { keys, keyId } });
    expect(await units.schedules.upsert(schedule)).toBe(outcome);
  }
  const units = await temporal.client({ encryption: { keys: { new: keys.new } } });
  const { input, memo } = (await storedSchedule(units, schedule.name)).schedule!.action!.startWorkflow!;
  expect(input!.payloads!.map(({ data }) => Buffer.from(data!).includes('a secret'))).toEqual([false, false]);
  expect(memo?.fields ?? {}).toEqual({});
  expect(await listed(units, schedule.name)).toMatchObject({ input: 'a secret' });
  await units.schedules.delete(schedule.name);
});

test("a definition's task queue is that of its runs", async () => {
  const units = await temporal.client();
  await units.define('Elsewhere', { handler: 'Report', taskQueue: 'reports' });
  const schedule = { ...distant(), target: 'Elsewhere' };
  await units.schedules.upsert(schedule);
  expect(await listed(units, schedule.name)).toMatchObject({ target: 'Elsewhere', taskQueue: 'reports' });
});

test('a wrong declaration is refused, and stores nothing', async () => {
  const units = await temporal.client();
  const schedule = distant();
  const once = ExecutionUnit.configure().withHandler('Report').withReferenceId('once').build();
  for (const [path, fault] of [
    ['name', { name: '' }],
    ['cron', { cron: '0 25 * * *' }],
    ['cron', { cron: '0 0 0 1 1 ? 2020' }],
    ['timeZone', { timeZone: 'asia/kolkata' }],
    ['target', { target: undefined }],
    ['referenceId', { target: once }],
    ['parent', { options: { parent: 'a' } }],
    ['priorty', { options: { priorty: 1 } }],
    ['overlap', { overlap: 'replace' }],
    ['catchUp', { catchUp: '5s' }],
    ['timezone', { timezone: 'UTC' }],
  ] as [string, object][]) {
    await expect(units.schedules.upsert({ ...schedule, ...fault })).rejects.toMatchObject({ path });
  }
  await expect(units.schedules.upsert({ ...schedule, name: 'x'.repeat(201) })).rejects.toThrow(LimitError);
  await expect(units.schedules.upsert({ ...schedule, input: 'x'.repeat(2 ** 20) })).rejects.toThrow(
    LimitError,
  );
  await expect(units.schedules.preview({ cron: 'daily' })).rejects.toThrow('has 1 field');
  expect(await storedSchedule(units, schedule.name)).toBeUndefined();
});
