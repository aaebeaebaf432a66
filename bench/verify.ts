// The checks of the parts that run at scale. Each throws where it does not hold.

import assert from 'node:assert/strict';
import { setTimeout as sleep } from 'node:timers/promises';
import type { ExecutionClient, UnitFilter, UnitHandle } from 'execution-units';
import { type Bench, note } from './part';
import { sdkClient } from './servers';
import type { Units } from './workers';

const MAX_HISTORY_EVENTS = 10_000;
const STALL_MS = 300_000;
const SAY_EVERY_MS = 15_000;

/** Waits until `read` gives `total`. It fails where the number stands still for long, or passes the total. */
export async function reach(
  bench: Bench,
  what: string,
  total: number,
  read: () => Promise<number>,
): Promise<void> {
  let last = { value: -1, at: Date.now() };
  let saidAt = Date.now();
  for (let value = await read(); value !== total; value = await read()) {
    const state = `${value} of ${total} ${what}`;
    assert.ok(value < total, `Too many: ${state}.`);
    if (value !== last.value) last = { value, at: Date.now() };
    assert.ok(Date.now() - last.at < STALL_MS, `Stuck at ${state}.`);
    if (Date.now() - saidAt > SAY_EVERY_MS) {
      bench.say(state);
      saidAt = Date.now();
    }
    await sleep(500);
  }
}

/** Waits until the search index has exactly `total` such units on the client's task queue. */
export function indexed(
  bench: Bench,
  client: ExecutionClient,
  total: number,
  filter: UnitFilter,
): Promise<void> {
  return reach(bench, 'units indexed', total, () => client.count({ ...filter, taskQueue: client.taskQueue }));
}

/** Waits until the worker has handled every item, and checks that it handled none twice. */
export async function handledOnce(bench: Bench, { worker }: Units, total: number): Promise<void> {
  await reach(bench, 'handled', total, async () => total - (await worker.call('tally')).missing);
  assert.equal((await worker.call('tally')).repeated, 0, 'Some items were handled more than once.');
}

export async function dataOf<Data>(handle: UnitHandle<Data>): Promise<Data> {
  const result = await handle.result();
  assert.ok(result.isSuccess(), `${handle.name} is ${result.status}: ${result.error?.message ?? ''}`);
  return result.data;
}

/** Records the longest history of any run on the task queue. */
export async function checkHistories(
  bench: Bench,
  subject: string,
  { client, taskQueue }: Units,
): Promise<void> {
  const { workflow } = await sdkClient(bench.defer, client.address);
  let longest = 0;
  for await (const run of workflow.list({ query: `TaskQueue = "${taskQueue}"`, pageSize: 1000 })) {
    // The index has the length only of runs that it knows to be closed.
    const { historyLength } = run.closeTime
      ? run
      : await workflow.getHandle(run.workflowId, run.runId).describe();
    longest = Math.max(longest, historyLength);
  }
  note(bench, subject, 'longest history, events', longest);
  assert.ok(longest > 0, 'No history was found.');
  assert.ok(longest <= MAX_HISTORY_EVENTS, `A history has ${longest} events, over ${MAX_HISTORY_EVENTS}.`);
}
