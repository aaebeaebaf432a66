import { z } from 'zod';
import { defineHandler, defineSetting } from '../../client';
import { createNamespace } from '../support/namespace';
import { eventually, historyOf, terminate, unique, useTemporal } from '../support/temporal';

const temporal = useTemporal();
const STORE = 'execution-units:settings';

test('values keep their types, and every change records who and when', async () => {
  const { settings } = await temporal.client();
  const value = { text: '🙂"\n'.repeat(10_000), since: new Date(1), ids: new Set([1n]) };
  const before = Date.now();
  await settings.set('__proto__', value, { by: 'operations', description: 'All kinds' });
  const other = await temporal.client();
  expect(await other.settings.get('__proto__')).toEqual(value);
  const [record] = await other.settings.list();
  expect(record).toMatchObject({
    key: '__proto__',
    updatedBy: 'operations',
    description: 'All kinds',
    environmentSpecific: false,
  });
  expect(record!.updatedAt.getTime()).toBeGreaterThanOrEqual(before);
  await other.settings.delete('__proto__');
  await eventually(async () => expect(await settings.get('__proto__', 'gone')).toBe('gone'));
});

test('a missing setting is an error unless it has a fallback; a false one is not missing', async () => {
  const { settings } = await temporal.client();
  await expect(settings.get('absent')).rejects.toThrow('"absent" is not set');
  expect(await settings.get<unknown>('absent', undefined)).toBeUndefined();
  for (const value of [0, false, '', null]) {
    await settings.set('falsy', value);
    expect(await settings.get('falsy', 'fallback')).toBe(value);
  }
});

test('a declared setting has its default, and a stored value that fails its schema is an error', async () => {
  const pageSize = defineSetting({ key: 'pageSize', schema: z.number().int(), default: 50 });
  const reader = defineHandler({
    name: 'Reader',
    retry: { maxAttempts: 1 },
    execute: (ctx) => ctx.settings.get(pageSize),
  });
  const units = await temporal.serve(reader);
  expect((await units.execute(reader)).data).toBe(50);
  await expect(units.settings.set(pageSize, 1.5)).rejects.toThrow('"pageSize" fails its schema');
  // A unit sees what its own client has just written, however far behind the worker is.
  for (const size of [1, 2, 3]) {
    await units.settings.set(pageSize, size);
    expect((await units.execute(reader)).data).toBe(size);
  }
  await units.settings.set('pageSize', 'many');
  await expect(units.settings.get(pageSize)).rejects.toMatchObject({ path: 'pageSize' });
  expect((await units.execute(reader)).error!.message).toContain('"pageSize" fails its schema');
});

test('environment-specific settings stay out of an export, and are cleared together', async () => {
  const { settings } = await temporal.client({ namespace: await createNamespace() });
  await settings.set('url', 'https://a.example', { environmentSpecific: true });
  await settings.set('url', 'https://b.example');
  await settings.set('size', 5);
  expect(await settings.export()).toEqual({ size: 5 });
  expect(await settings.clearEnvironmentSpecific()).toEqual(['url']);
  expect((await settings.list()).map(({ key }) => key)).toEqual(['size']);
});

test('changes at the same moment are all kept, through compactions, with no worker', async () => {
  const namespace = await createNamespace();
  const clients = await Promise.all(Array.from({ length: 5 }, () => temporal.client({ namespace })));
  await Promise.all(
    clients.map(async ({ settings }, writer) => {
      for (let n = 0; n < 50; n++) await settings.set(`${writer}-${n}`, n);
    }),
  );
  const fresh = await temporal.client({ namespace });
  expect(await fresh.settings.list()).toHaveLength(250);
  expect((await historyOf(fresh, STORE)).length).toBeLessThan(200);
});

test("a worker follows the store across a compaction, and past its workflow's termination", async () => {
  const { client: cached } = await temporal.worker([]);
  const units = await temporal.client();
  const key = unique('followed');
  for (const filler of 'abc') await units.settings.set(key, filler.repeat(200_000));
  await units.settings.set(key, 'after');
  await eventually(async () => expect(await cached.settings.get(key, '')).toBe('after'));
  await terminate(units, STORE);
  await units.settings.set('later', 1);
  await eventually(async () => expect(await cached.settings.get('later', 0)).toBe(1));
  expect(await (await temporal.client()).settings.get(key)).toBe('after');
});

test('a value or a store that is too large is refused, and deleting makes room', async () => {
  const { settings } = await temporal.client({ namespace: await createNamespace() });
  await expect(settings.set('huge', 'x'.repeat(300_000))).rejects.toMatchObject({ limit: 262_144 });
  for (let n = 0; n < 6; n++) await settings.set(`large-${n}`, 'x'.repeat(250_000));
  await expect(settings.set('one-more', 'x'.repeat(250_000))).rejects.toThrow('1.5 MiB');
  await settings.delete('large-0');
  await settings.set('one-more', 'x'.repeat(250_000));
  expect(await settings.list()).toHaveLength(6);
});
