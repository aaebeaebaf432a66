import assert from 'node:assert/strict';
import { cpuPer } from '../cpu-time';
import { runParent, runWorkflow, startWorkflow } from '../hand-written/client';
import { chunk, itemsBetween, noop, runUnit } from '../handlers';
import { repeat } from '../load';
import { SUBJECT } from '../names';
import type { Part } from '../part';
import { alternate } from '../rounds';
import { dataOf } from '../verify';
import { startHandWritten, startUnits, unitClient } from '../workers';

export const profile: Part = {
  title: 'CPU time for one workflow, unit, chunk or start',
  size: [150, 'of each a round'],
  async run(bench) {
    assert.equal(process.platform, 'linux', 'This part reads /proc, so it needs Linux.');
    const { size } = bench;
    const address = await bench.server();
    const [ours, theirs] = await Promise.all([startUnits(bench, address), startHandWritten(bench, address)]);
    const unserved = await unitClient(bench, address, bench.queue());
    const items = itemsBetween(0, 200 * size);
    await ours.worker.call('expectItems', items.length);
    const each = (call: () => Promise<unknown>) => () => cpuPer(size, () => repeat(size, call));

    await alternate(bench, {
      [SUBJECT.handWritten]: each(() => runWorkflow(theirs.client, theirs.taskQueue)),
      [SUBJECT.unit]: each(() => runUnit(ours.client)),
      'Hand-written child with 200 items': () =>
        cpuPer(size, () => runParent(theirs.client, theirs.taskQueue, items, 200)),
      'Chunk of 200': () => cpuPer(size, async () => dataOf(await ours.client.batch(chunk, { items }))),
      'Bare workflow start': each(() => startWorkflow(theirs.client, unserved.taskQueue)),
      'Submit of a unit': each(() => unserved.executeAsync(noop, { n: 1 })),
    });
  },
};
