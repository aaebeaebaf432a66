import {
  type Chunk,
  defineBatch,
  defineHandler,
  type ExecutionContext,
  ExecutionResult,
  type PageRequest,
} from '../../client';
import { eventually, latch, until, untilUnit, useTemporal } from '../support/temporal';

const temporal = useTemporal();
const range = (length: number, from = 0) => Array.from({ length }, (_, index) => from + index);

let chunks: Chunk<number>[];
let broken: Set<number>;
let blocked: Promise<void> | undefined;
beforeEach(() => {
  chunks = [];
  broken = new Set();
  blocked = undefined;
});
const numbers = () => chunks.map(({ chunkNumber }) => chunkNumber);
const handled = () => chunks.flatMap(({ items }) => items).sort((x, y) => x - y);

const work = defineHandler({
  name: 'Work',
  async execute({ input }: ExecutionContext<Chunk<number>>) {
    chunks.push(input);
    await blocked;
    return broken.has(input.chunkNumber) ? ExecutionResult.failure('A bad row.') : undefined;
  },
});

const counter = (total: number, pageSize?: number) =>
  defineHandler({
    name: 'Counter',
    execute({ input: { cursor = 0, limit } }: ExecutionContext<PageRequest<number>>) {
      const items = range(Math.min(pageSize ?? limit, total - cursor), cursor);
      return { items, cursor: cursor + items.length < total ? cursor + items.length : undefined };
    },
  });

test('items are cut into chunks of 200, which are child units', async () => {
  const units = await temporal.serve(work);
  const handle = await units.batch(work, {
    items: range(450),
    payload: { day: new Date(0) },
    concurrency: 1,
  });
  expect((await handle.result()).data).toEqual({ items: 450, chunks: 3, failedChunks: 0 });
  expect(chunks.map(({ items, ...rest }) => ({ size: items.length, ...rest }))).toEqual(
    [200, 200, 50].map((size, index) => ({
      size,
      chunkNumber: index + 1,
      totalChunks: 3,
      payload: { day: new Date(0) },
    })),
  );
  expect((await units.get(handle.id))!.progress).toEqual({ done: 450, total: 450 });
  await eventually(async () => expect(await units.getChildUnits(handle.id)).toHaveLength(3));
  expect((await (await units.batch(work, { items: [] })).result()).data).toEqual({
    items: 0,
    chunks: 0,
    failedChunks: 0,
  });
});

test.each([undefined, 25, 4])('a source is paged to its end, with pages of %s', async (pageSize) => {
  const source = counter(43, pageSize);
  const units = await temporal.serve(work, source);
  expect((await (await units.batch(work, { source, chunkSize: 10 })).result()).data).toMatchObject({
    items: 43,
    failedChunks: 0,
  });
  expect(handled()).toEqual(range(43));
  expect(Math.max(...chunks.map(({ items }) => items.length))).toBeLessThanOrEqual(10);
});

test('at most `concurrency` chunks are under way; hold stops more, and progress shows in items', async () => {
  const go = latch();
  blocked = go.opened;
  const units = await temporal.serve(work);
  const handle = await units.batch(work, { items: range(50), chunkSize: 10, concurrency: 2 });
  await until(() => chunks.length === 2);
  await units.hold(handle.id);
  go.open();
  await untilUnit(units, handle.id, { status: 'held', progress: { done: 20, total: 50 } });
  expect(numbers().sort()).toEqual([1, 2]);
  await units.release(handle.id);
  await handle.result();
  expect(handled()).toEqual(range(50));
});

test('failed chunks stop no others, and a rerun does only those, on their own items', async () => {
  const source = counter(50);
  const units = await temporal.serve(work, source);
  broken = new Set([2, 4]);
  const handle = await units.batch(work, { source, chunkSize: 10 });
  expect(await handle.result()).toMatchObject({
    status: 'failed',
    data: { items: 50, chunks: 5, failedChunks: 2 },
    error: { message: expect.stringMatching(/2 of 5 chunks failed.*30 of 50 items.*A bad row/) },
  });
  broken.clear();
  chunks = [];
  expect((await (await units.rerun(handle.id)).result()).data).toEqual({
    items: 50,
    chunks: 5,
    failedChunks: 0,
  });
  expect(handled()).toEqual([...range(10, 10), ...range(10, 30)]);
  await eventually(async () =>
    expect(await units.progress(handle.correlationId)).toMatchObject({ total: 6, succeeded: 6 }),
  );
});

test('stopOnFailure starts no more, and a rerun takes up in the middle of a page', async () => {
  const source = counter(50, 30);
  const units = await temporal.serve(work, source);
  broken.add(2);
  const handle = await units.batch(work, { source, chunkSize: 10, concurrency: 1, stopOnFailure: true });
  await handle.result();
  expect(numbers()).toEqual([1, 2]);
  broken.clear();
  chunks = [];
  await (await units.rerun(handle.id)).result();
  expect(handled()).toEqual(range(40, 10));
});

test('cancel ends the chunks under way, and a rerun does the rest', async () => {
  const units = await temporal.serve(work);
  const waiting = defineHandler({
    ...work,
    name: 'Waiting',
    execute: (ctx: ExecutionContext<Chunk<number>>) => {
      if (broken.has(ctx.input.chunkNumber)) throw new Error('Not now.');
      chunks.push(ctx.input);
    },
  });
  await temporal.worker([waiting], { taskQueue: `${units.taskQueue}-other` });
  broken.add(2);
  const options = {
    items: range(40),
    chunkSize: 10,
    concurrency: 1,
    retry: { initialInterval: '1h' },
    taskQueue: `${units.taskQueue}-other`,
  };
  const handle = await units.batch(waiting, options);
  await until(async () => (await units.getChildUnits(handle.id)).length === 2);
  await units.cancel(handle.id);
  expect((await handle.result()).status).toBe('cancelled');
  broken.clear();
  await (await units.rerun(handle.id)).result();
  expect(handled()).toEqual(range(40));
});

test.each([
  [
    'throws',
    () => Promise.reject(new Error('The database is down.')),
    'The source "Odd" failed: The database is down.',
  ],
  ['gives no page', () => [1, 2], 'must return { items, cursor }'],
  ['never moves on', () => ({ items: [1], cursor: 'same' }), 'would never end'],
])('a source that %s fails the batch', async (_, execute: () => unknown, message) => {
  const source = defineHandler({ name: 'Odd', retry: { initialInterval: 10 }, execute });
  const units = await temporal.serve(work, source);
  expect((await (await units.batch(work, { source })).result()).error!.message).toContain(message);
});

test('items past the size limit are refused, with a pointer to source', async () => {
  const units = await temporal.client();
  await expect(units.batch(work, { items: range(300_000) })).rejects.toMatchObject({
    code: 'LIMIT_EXCEEDED',
    hint: expect.stringContaining('"source"'),
  });
  await expect(units.batch(work, {})).rejects.toThrow('"source"');
});

test('a defined batch runs by name, and without a source takes its input for the items', async () => {
  const each = defineBatch({ name: 'Each', handler: work, chunkSize: 2 });
  const units = await temporal.serve(work, each);
  expect((await units.execute('Each', [1, 2, 3])).data).toEqual({ items: 3, chunks: 2, failedChunks: 0 });
  expect((await units.execute(each, 'none')).error!.message).toMatch(/^The input .* array of items/);
});

test('a batch goes on through more data than one history can hold', async () => {
  const source = defineHandler({
    name: 'Heavy',
    execute: ({ input: { cursor = 0 } }: ExecutionContext<PageRequest<number>>) => ({
      items: [`${cursor}`.padEnd(400_000)],
      cursor: cursor < 11 ? cursor + 1 : null,
    }),
  });
  const units = await temporal.serve(work, source);
  const handle = await units.batch(work, { source, chunkSize: 1, concurrency: 3 });
  const { runId } = (await units.get(handle.id))!;
  expect((await handle.result()).data).toEqual({ items: 12, chunks: 12, failedChunks: 0 });
  expect(handled().map(Number)).toEqual(range(12));
  expect((await units.get(handle.id))!.runId).not.toBe(runId);
});
