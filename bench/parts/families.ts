// Units with thousands of children.

import assert from 'node:assert/strict';
import { counted, parent } from '../handlers';
import { timed } from '../load';
import { note, type Part } from '../part';
import { checkHistories, dataOf, handledOnce, indexed } from '../verify';
import { startUnits } from '../workers';

export const chain: Part = {
  title: 'A long chain',
  size: [2000, 'steps'],
  async run(bench) {
    const { size } = bench;
    const units = await startUnits(bench, await bench.server());
    await units.worker.call('expectItems', size);
    const elapsed = await timed(async () => {
      const handle = await units.client.chain(
        Array.from({ length: size }, () => counted),
        { payload: { n: 0 } },
      );
      const [data] = await Promise.all([dataOf(handle), handledOnce(bench, units, size)]);
      assert.deepEqual(data, { n: size });
    });
    note(bench, 'Chain', 'seconds', elapsed / 1000);
    await checkHistories(bench, 'Chain', units);
  },
};

export const children: Part = {
  title: 'One handler that spawns many children',
  size: [2500, 'children'],
  async run(bench) {
    const { size } = bench;
    const address = await bench.server();
    for (const waitForChildren of [false, true]) {
      const subject = `${waitForChildren ? 'With' : 'Without'} waitForChildren`;
      const units = await startUnits(bench, address);
      const { client, worker } = units;
      await worker.call('expectItems', size);
      const elapsed = await timed(async () => {
        const handle = await client.executeAsync(parent, { children: size }, { waitForChildren });
        const parentEnds = async (): Promise<void> => {
          await dataOf(handle);
          if (waitForChildren)
            assert.equal((await worker.call('tally')).missing, 0, 'The parent ended early.');
        };
        await Promise.all([parentEnds(), handledOnce(bench, units, size)]);
        await indexed(bench, client, size, { parentId: handle.id, status: 'succeeded' });
      });
      note(bench, subject, 'seconds', elapsed / 1000);
      await checkHistories(bench, subject, units);
      await worker.stop();
    }
  },
};
