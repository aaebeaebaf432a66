import { setTimeout as sleep } from 'node:timers/promises';
import { activityInfo } from '@temporalio/activity';
import { type Chunk, defineHandler, type ExecutionContext, type Page, type PageRequest } from '../../client';
import type { Ledger, Started } from './ledger';

export interface Work {
  key: string;
  /** How long an attempt takes. */
  ms: number;
  /** How many attempts throw. */
  failures: number;
  children?: number;
  tenant?: number;
}

export const HEARTBEAT_TIMEOUT = 4000;
export const PLANNED_FAILURE = 'PlannedFailure';
export const EVENT = 'chaos.happened';
export const SUBSCRIBERS = ['First', 'Second', 'Unordered'];
export const CHUNKS = 4;

const CONCURRENCY = 2;
const RATE = { limit: 3, per: 1000 };
const MAX_ATTEMPTS = 8;

/** The piece of work that a unit does. Chains, batches and events run no handler of their own. */
export function keyOf(handler: string, input: any): string | undefined {
  if (handler === 'Chunk') return input.items[0];
  if (handler === 'Finalizer' || SUBSCRIBERS.includes(handler)) return `${input.key}/${handler}`;
  return ['Chain', 'Batch', `event:${EVENT}`].includes(handler) ? undefined : input.key;
}

export function createHandlers(ledger: Ledger) {
  const options = (name: string, maxAttempts = MAX_ATTEMPTS) => ({
    name,
    heartbeatTimeout: HEARTBEAT_TIMEOUT,
    retry: { maxAttempts, initialInterval: 100, maxInterval: 1000 },
  });

  async function perform(
    ctx: ExecutionContext,
    { ms, failures }: Omit<Work, 'key'>,
    rules?: Partial<Started>,
  ) {
    const { activityType, currentAttemptScheduledTimestampMs } = activityInfo();
    const attempt = { unitId: ctx.unit.id, attempt: ctx.attempt, pid: process.pid };
    ledger.add({
      type: 'started',
      ...attempt,
      key: keyOf(activityType, ctx.input)!,
      idempotencyKey: ctx.idempotencyKey,
      at: Date.now(),
      safeUntil: currentAttemptScheduledTimestampMs + HEARTBEAT_TIMEOUT,
      maxAttempts: MAX_ATTEMPTS,
      ...rules,
    });
    await sleep(ms);
    const ok = ctx.attempt > failures;
    ledger.add({ type: 'returned', ...attempt, at: Date.now(), ok });
    if (!ok) throw Object.assign(new Error('This attempt was meant to fail.'), { name: PLANNED_FAILURE });
  }

  const execute = (ctx: ExecutionContext<Work>) => perform(ctx, ctx.input);
  const plain = defineHandler({ ...options('Plain'), execute });

  /** It spawns before it works, so an attempt that fails or is lost has asked for children too. */
  const spawning = (ctx: ExecutionContext<Work>) => {
    const { key, ms, children = 0 } = ctx.input;
    for (let index = 0; index < children; index++)
      ctx.spawn(plain, { key: `${key}/${index}`, ms, failures: 0 });
  };

  return {
    plain,
    inline: defineHandler({
      ...options('Inline'),
      inline: true,
      execute: (ctx: ExecutionContext<Work>) => perform(ctx, ctx.input, { maxAttempts: undefined }),
    }),
    doomed: defineHandler({
      ...options('Doomed', 3),
      execute(ctx: ExecutionContext<Work>) {
        spawning(ctx);
        return perform(ctx, { ...ctx.input, failures: Infinity }, { maxAttempts: 3 });
      },
    }),
    parent: defineHandler({
      ...options('Parent'),
      execute(ctx: ExecutionContext<Work>) {
        spawning(ctx);
        return execute(ctx);
      },
    }),
    finalizer: defineHandler({ ...options('Finalizer'), execute }),
    limited: defineHandler({
      ...options('Limited'),
      concurrency: { limit: CONCURRENCY, key: ({ tenant = 0 }: Work) => tenant },
      execute: (ctx: ExecutionContext<Work>) =>
        perform(ctx, ctx.input, {
          concurrency: { group: `tenant ${ctx.input.tenant ?? 0}`, limit: CONCURRENCY },
        }),
    }),
    rated: defineHandler({
      ...options('Rated'),
      rateLimit: RATE,
      execute: (ctx: ExecutionContext<Work>) =>
        perform(ctx, ctx.input, { rate: { group: 'Rated', ...RATE } }),
    }),
    chunk: defineHandler({
      ...options('Chunk'),
      execute: (ctx: ExecutionContext<Chunk<string, Work>>) => perform(ctx, ctx.input.payload),
    }),
    source: defineHandler({
      ...options('Source', 50),
      execute({ input: { cursor = 0, payload } }: ExecutionContext<PageRequest<number, Work>>): Page {
        return { items: [`${payload.key}/${cursor}`], cursor: cursor + 1 < CHUNKS ? cursor + 1 : null };
      },
    }),
    first: defineHandler({ ...options('First'), on: { type: EVENT, order: 1 }, execute }),
    second: defineHandler({ ...options('Second'), on: { type: EVENT, order: 2 }, execute }),
    unordered: defineHandler({ ...options('Unordered'), on: EVENT, execute }),
  };
}

export type Handlers = ReturnType<typeof createHandlers>;
