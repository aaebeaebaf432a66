import { executeChild, proxyActivities } from '@temporalio/workflow';

/** As a batch has by default. */
const CHILDREN_AT_ONCE = 10;

const { echo, count } = proxyActivities<{
  echo: (input: unknown) => Promise<unknown>;
  count: (items: unknown[]) => Promise<number>;
}>({ startToCloseTimeout: '10m' });

export function handWritten(input: unknown): Promise<unknown> {
  return echo(input);
}

export function handWrittenChild(items: unknown[]): Promise<number> {
  return count(items);
}

export async function handWrittenParent(items: unknown[], chunkSize: number): Promise<number> {
  let done = 0;
  async function lane(): Promise<void> {
    while (items.length > 0) {
      const counted = await executeChild(handWrittenChild, { args: [items.splice(0, chunkSize)] });
      done += counted;
    }
  }
  await Promise.all(Array.from({ length: CHILDREN_AT_ONCE }, lane));
  return done;
}
