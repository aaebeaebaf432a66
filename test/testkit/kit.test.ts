import { defineHandler, type ExecutionContext, RetryAfterError } from 'execution-units';
import { matchers, startTestKit, type TestKit, type TestKitOptions } from 'execution-units/testing';
import { testAddress } from '../support/namespace';
import { aborted } from '../support/until';

expect.extend(matchers);

const DAY = 86_400_000;
const calls: unknown[] = [];
const kits: TestKit[] = [];

const note = defineHandler({ name: 'Note', execute: (ctx) => void calls.push(ctx.input) });
const branch = defineHandler({
  name: 'Branch',
  async execute(ctx: ExecutionContext<number>) {
    if (ctx.input === 0) await ctx.client.executeAsync(note, 'leaf');
    else for (const delay of [0, 200]) ctx.spawn('Branch', ctx.input - 1, { delay });
  },
});
const stuck = defineHandler({ name: 'Stuck', execute: (ctx) => aborted(ctx.signal) });
const patient = defineHandler({
  name: 'Patient',
  retry: { initialInterval: '2d' },
  execute({ attempt }) {
    if (attempt === 1) throw new Error('Down');
    if (attempt === 2) throw new RetryAfterError('Over the quota', '20d');
  },
});
const limited = defineHandler({
  name: 'Limited',
  rateLimit: { limit: 1, per: '2m' },
  execute: () => undefined,
});

async function start(options: Partial<TestKitOptions>) {
  const kit = await startTestKit({ handlers: [note, branch, stuck, patient, limited], ...options });
  kits.push(kit);
  return kit;
}

afterEach(async () => {
  await Promise.all(kits.splice(0).map((kit) => kit.stop()));
  calls.length = 0;
});

describe.each([
  ['a real clock', { address: testAddress() }],
  ['skipTime', { skipTime: true }],
])('with %s, drain', (_name, mode) => {
  test('waits for all that a unit leads to', async () => {
    const kit = await start(mode);
    const { id } = await kit.client.executeAsync(branch, 2, { referenceId: 'root', finalizer: note });
    await kit.client.executeAsync(branch, 2, { referenceId: 'root' });
    await kit.drain();

    expect(calls.filter((input) => input === 'leaf')).toHaveLength(4);
    const units = await kit.submitted();
    expect(units).toHaveLength(12);
    expect(units[0]).toMatchObject({ id, handler: 'Branch', input: 2, referenceId: 'root' });
    expect(units).toHaveSubmitted(branch, { input: 1, parentId: id, times: 2 });
  });

  test('leaves a held step, and the chain that waits for it', async () => {
    const kit = await start(mode);
    const chain = await kit.client.chain([
      { handler: note, payload: 1 },
      { handler: note, payload: 2, onHold: true },
      { handler: note, payload: 3 },
    ]);
    await kit.drain();
    expect(calls).toEqual([1]);

    await kit.client.release((await kit.submitted()).find((unit) => unit.onHold)!.id!);
    await kit.drain();
    expect(calls).toEqual([1, 2, 3]);
    expect(await kit.client.get(chain.id)).toMatchObject({ status: 'succeeded' });
  });

  test('names what does not finish', async () => {
    const kit = await start(mode);
    const { id } = await kit.client.executeAsync(stuck);
    await expect(kit.drain({ timeout: 200 })).rejects.toThrow(`after 200ms:\n  - Stuck (${id}): `);
  });
});

describe('with a real clock', () => {
  test('kits share no reference ids, settings or units', async () => {
    const [first, second] = await Promise.all([
      start({ settings: { a: 1 } }),
      start({ address: testAddress() }),
    ]);
    await first.client.execute(note, 1, { referenceId: 'same' });
    await second.client.execute(note, 2, { referenceId: 'same' });

    expect(calls).toEqual([1, 2]);
    expect(await second.submitted()).toMatchObject([{ input: 2 }]);
    expect([await first.client.settings.get('a'), await second.client.settings.get('a', null)]).toEqual([
      1,
      null,
    ]);
  });

  test('a far delay is left alone, and cannot be skipped', async () => {
    const kit = await start({ address: testAddress() });
    await kit.client.executeAsync(note, 1, { delay: '30d' });
    await kit.drain();

    expect(calls).toEqual([]);
    expect(await kit.submitted()).toHaveSubmitted(note, { delay: 30 * DAY });
    await expect(kit.skip('30d')).rejects.toThrow('"skipTime: true"');
  });
});

describe('with skipTime', () => {
  test.each([30, 400])('%i days as a delay and as a timeout: nothing early, then one run', async (days) => {
    const kit = await start({ skipTime: true });
    const unit = await kit.client.executeAsync(note, 'due', { delay: days * DAY, timeout: days * DAY });
    await kit.skip(days * DAY - 3_600_000);
    expect(calls).toEqual([]);
    expect(await kit.client.get(unit.id)).toMatchObject({ status: 'scheduled', attempts: 0 });

    await kit.skip('2h');
    expect(await unit.result()).toMatchObject({ status: 'succeeded', attempts: 1 });
    await kit.skip(2 * days * DAY);
    expect(calls).toEqual(['due']);
  });

  test('drain passes over delays and backoff, and no further', async () => {
    const kit = await start({ skipTime: true });
    const before = await kit.now();
    const held = await kit.client.executeAsync(note, 'held', { onHold: true });
    const unit = await kit.client.executeAsync(patient, undefined, { delay: '30d' });
    await kit.drain();

    expect(await unit.result()).toMatchObject({ status: 'succeeded', attempts: 3 });
    expect(Math.floor((Number(await kit.now()) - Number(before)) / DAY)).toBe(52);
    expect(await kit.client.get(held.id)).toMatchObject({ status: 'held' });
  });

  test('a unit in backoff shows it, and can be held and released', async () => {
    const kit = await start({ skipTime: true });
    const unit = await kit.client.executeAsync(patient);
    await kit.skip('1d');
    expect(await kit.client.get(unit.id)).toMatchObject({ phase: 'retrying', attempts: 1 });

    await kit.client.hold(unit.id);
    await kit.skip('100d');
    expect(await kit.client.get(unit.id)).toMatchObject({ status: 'held', attempts: 1 });
    await kit.client.release(unit.id);
    await kit.drain();
    expect(await unit.result()).toMatchObject({ status: 'succeeded', attempts: 3 });
  });

  test('a query that needs the search index says what to use instead', async () => {
    const { client } = await start({ skipTime: true });
    await expect(client.count()).rejects.toThrow('Use kit.submitted()');
    await expect(client.getChildUnits('any')).rejects.toThrow('Use kit.submitted()');
  });

  test('drain passes over a rate limit', async () => {
    const kit = await start({ skipTime: true });
    const units = [await kit.client.executeAsync(limited), await kit.client.executeAsync(limited)];
    await kit.drain();

    const records = await Promise.all(units.map(({ id }) => kit.client.get(id)));
    expect(records).toMatchObject([{ status: 'succeeded' }, { status: 'succeeded' }]);
    expect(Math.abs(Number(records[1]!.finishedAt) - Number(records[0]!.finishedAt))).toBeGreaterThan(
      110_000,
    );
  });
});

test.each([
  [{ skiptime: true }, 'Did you mean "skipTime"?'],
  [{ skipTime: true, address: testAddress() }, 'a server of its own'],
  [{ skipTime: true, handlers: [note, { ...note }] }, 'Note'],
])('refuses the options %j', async (options, message) => {
  await expect(start(options as any)).rejects.toThrow(message);
});
