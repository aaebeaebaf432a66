import { setTimeout as sleep } from 'node:timers/promises';
import { inspect } from 'node:util';

const PATIENCE = 60_000;

/** Repeats `check` until it gives something truthy and does not throw. */
export async function until<Value>(
  check: () => Value | Promise<Value>,
  patience = PATIENCE,
): Promise<NonNullable<Value>> {
  const deadline = Date.now() + patience;
  while (true) {
    try {
      const value = await check();
      if (value) return value;
      throw new Error(`${check.toString()} still gives ${inspect(value)}`);
    } catch (error) {
      if (Date.now() > deadline) throw error;
    }
    await sleep(50);
  }
}

/** Repeats `assert` until its expectations hold. */
export async function eventually(assert: () => unknown, patience = PATIENCE): Promise<void> {
  await until(async () => {
    await assert();
    return true;
  }, patience);
}

/** A promise that the test settles by hand. */
export function latch() {
  let open!: () => void;
  const opened = new Promise<void>((resolve) => (open = resolve));
  return { open, opened };
}

export function aborted(signal: AbortSignal): Promise<void> {
  return new Promise((resolve) => {
    if (signal.aborted) resolve();
    signal.addEventListener('abort', () => resolve());
  });
}

export async function collect<Item>(items: AsyncIterable<Item>): Promise<Item[]> {
  const all = [];
  for await (const item of items) all.push(item);
  return all;
}
