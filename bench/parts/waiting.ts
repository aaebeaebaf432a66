// Thousands of units that all wait for one thing, and then all finish.

import assert from 'node:assert/strict';
import { ExecutionUnit } from 'execution-units';
import { counted, itemsBetween, LIMIT, limited } from '../handlers';
import { timed } from '../load';
import { type Bench, note, type Part } from '../part';
import { checkHistories, handledOnce, indexed, reach } from '../verify';
import { startUnits, type Units } from '../workers';

interface Obstacle {
  subject: string;
  handler: typeof counted | typeof limited;
  /** How many units get past it. */
  admits: number;
  remove: () => Promise<unknown>;
}

async function queueUp(
  bench: Bench,
  units: Units,
  { subject, handler, admits, remove }: Obstacle,
): Promise<void> {
  const { size } = bench;
  const { client, worker } = units;
  await worker.call('expectItems', size);
  const builder = ExecutionUnit.configure().withHandler(handler);
  const all = itemsBetween(0, size).map((item) => builder.withPayload(item).build());

  const filling = await timed(async () => {
    assert.equal((await client.submitAll(all)).accepted, size);
    const unseen = new Set(all.map(({ id }) => id));
    await reach(bench, 'waiting', size - admits, async () => {
      // Units arrive roughly in order, so the search can end soon after the first that does not wait.
      let misses = 0;
      for (const id of unseen) {
        if ((await client.get(id))?.phase?.startsWith('waiting for')) unseen.delete(id);
        else if (++misses > admits) break;
      }
      return Math.min(size - unseen.size, size - admits);
    });
  });
  note(bench, subject, 'seconds until all wait', filling / 1000);
  assert.equal((await worker.call('tally')).missing, size, 'Some units did not wait.');

  const draining = await timed(async () => {
    await remove();
    await handledOnce(bench, units, size);
    await indexed(bench, client, size, { status: 'succeeded' });
  });
  note(bench, subject, 'seconds until all finish', draining / 1000);
  await checkHistories(bench, subject, units);
}

export const limit: Part = {
  title: `Units waiting on one concurrency limit of ${LIMIT}`,
  size: [10_000, 'units'],
  async run(bench) {
    assert.ok(bench.size > LIMIT, `Give more than ${LIMIT} units, or none has to wait.`);
    const units = await startUnits(bench, await bench.server());
    const { worker } = units;
    const mostRunning = async (): Promise<number> => (await worker.call('tally')).mostRunning;
    await worker.call('closeDoor');
    await queueUp(bench, units, {
      subject: 'Limit',
      handler: limited,
      admits: LIMIT,
      remove: () => reach(bench, 'running', LIMIT, mostRunning).then(() => worker.call('openDoor')),
    });
    assert.equal(await mostRunning(), LIMIT, 'The limit was exceeded.');
  },
};

export const pause: Part = {
  title: 'Units waiting on one pause',
  size: [10_000, 'units'],
  async run(bench) {
    const units = await startUnits(bench, await bench.server());
    const remove = (): Promise<void> => units.client.handlers.resume(counted.name);
    await units.client.handlers.pause(counted.name);
    bench.defer(remove);
    await queueUp(bench, units, { subject: 'Pause', handler: counted, admits: 0, remove });
  },
};
