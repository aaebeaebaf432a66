import assert from 'node:assert/strict';
import {
  type Chunk,
  defineHandler,
  type ExecutionClient,
  type ExecutionContext,
  type PageRequest,
} from 'execution-units';

export interface Item {
  n: number;
}

export const LIMIT = 50;

/** What the handlers have seen in the worker's process. */
export const seen = {
  /** How often each item was handled. */
  counts: new Uint8Array(),
  running: 0,
  mostRunning: 0,
  /** The limited handler returns only once this has settled. */
  door: Promise.resolve(),
};

function count({ n }: Item): void {
  assert.ok(n < seen.counts.length, `Item ${n} was never submitted.`);
  seen.counts[n] = (seen.counts[n] ?? 0) + 1;
}

const echo = ({ input }: ExecutionContext<Item>): Item => input;

export const noop = defineHandler({ name: 'BenchNoop', execute: echo });
export const inlineNoop = defineHandler({ name: 'BenchInline', inline: true, execute: echo });

/** Gives the next item, so that it can be a chain's step. */
export const counted = defineHandler({
  name: 'BenchCounted',
  execute({ input }: ExecutionContext<Item>): Item {
    count(input);
    return { n: input.n + 1 };
  },
});

export const limited = defineHandler({
  name: 'BenchLimited',
  concurrency: { limit: LIMIT },
  timeout: '6h',
  async execute({ input }: ExecutionContext<Item>) {
    seen.mostRunning = Math.max(seen.mostRunning, ++seen.running);
    await seen.door;
    count(input);
    seen.running--;
  },
});

export const parent = defineHandler({
  name: 'BenchParent',
  execute(ctx: ExecutionContext<{ children: number }>) {
    for (let n = 0; n < ctx.input.children; n++) ctx.spawn(counted, { n });
  },
});

export const chunk = defineHandler({
  name: 'BenchChunk',
  execute: ({ input }: ExecutionContext<Chunk<Item>>) => input.items.forEach(count),
});

export const source = defineHandler({
  name: 'BenchSource',
  execute({
    input: { cursor = 0, limit, payload },
  }: ExecutionContext<PageRequest<number, { total: number }>>) {
    const end = Math.min(cursor + limit, payload.total);
    return { items: itemsBetween(cursor, end), cursor: end < payload.total ? end : undefined };
  },
});

export function itemsBetween(first: number, end: number): Item[] {
  return Array.from({ length: end - first }, (_, index) => ({ n: first + index }));
}

/** Runs one no-op unit to its end, and gives its id. */
export async function runUnit(client: ExecutionClient, inline = false): Promise<string> {
  const result = await client.execute(inline ? inlineNoop : noop, { n: 1 });
  assert.deepEqual(result.data, { n: 1 }, result.error?.message);
  return result.unitId;
}
