// What the kit's tests share, on a real clock and on one that skips.

import { defineHandler, type ExecutionContext, RetryAfterError } from 'execution-units';
import { matchers, startTestKit, type TestKit, type TestKitOptions } from 'execution-units/testing';
import { aborted } from '../support/until';

expect.extend(matchers);

export const DAY = 86_400_000;
export const calls: unknown[] = [];
const kits: TestKit[] = [];

export const note = defineHandler({ name: 'Note', execute: (ctx) => void calls.push(ctx.input) });
const branch = defineHandler({
  name: 'Branch',
  async execute(ctx: ExecutionContext<number>) {
    if (ctx.input === 0) await ctx.client.executeAsync(note, 'leaf');
    else for (const delay of [0, 200]) ctx.spawn('Branch', ctx.input - 1, { delay });
  },
});
const stuck = defineHandler({ name: 'Stuck', execute: (ctx) => aborted(ctx.signal) });
export const patient = defineHandler({
  name: 'Patient',
  retry: { initialInterval: '2d' },
  execute({ attempt }) {
    if (attempt === 1) throw new Error('Down');
    if (attempt === 2) throw new RetryAfterError('Over the quota', '20d');
  },
});
export const limited = defineHandler({
  name: 'Limited',
  rateLimit: { limit: 1, per: '2m' },
  execute: () => undefined,
});

export async function start(options: Partial<TestKitOptions>) {
  const kit = await startTestKit({ handlers: [note, branch, stuck, patient, limited], ...options });
  kits.push(kit);
  return kit;
}

afterEach(async () => {
  await Promise.all(kits.splice(0).map((kit) => kit.stop()));
  calls.length = 0;
});

export function testDrain(mode: Partial<TestKitOptions>) {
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
}
