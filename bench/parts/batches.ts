import assert from 'node:assert/strict';
import { runParent } from '../hand-written/client';
import { chunk, itemsBetween, source } from '../handlers';
import { perSecond, type Sample, timed } from '../load';
import { METRIC, SUBJECT } from '../names';
import { note, type Part } from '../part';
import { startBullmq } from '../peers';
import { formatNumber } from '../results';
import { alternate } from '../rounds';
import { checkHistories, dataOf, handledOnce } from '../verify';
import { startHandWritten, startUnits } from '../workers';

export const batch: Part = {
  title: "Batch items beside BullMQ's jobs with bulk add",
  size: [30_000, 'items a round'],
  async run(bench) {
    const { size } = bench;
    const address = await bench.server();
    const [units, theirs] = await Promise.all([startUnits(bench, address), startHandWritten(bench, address)]);
    const bullmq = await startBullmq(bench);

    async function inChunksOf(chunkSize: number): Promise<Sample> {
      await units.worker.call('expectItems', size);
      const rate = await perSecond(size, async () =>
        dataOf(await units.client.batch(chunk, { items: itemsBetween(0, size), chunkSize })),
      );
      await handledOnce(bench, units, size);
      return { [METRIC.items]: rate };
    }

    await alternate(bench, {
      [SUBJECT.bullmqBulk]: async () => ({ [METRIC.items]: await bullmq.bulk(size) }),
      [SUBJECT.handWrittenChildren]: async () => ({
        [METRIC.items]: await perSecond(size, () =>
          runParent(theirs.client, theirs.taskQueue, itemsBetween(0, size), 200),
        ),
      }),
      [SUBJECT.chunksOf200]: () => inChunksOf(200),
      [SUBJECT.chunksOf1000]: () => inChunksOf(1000),
    });
  },
};

export const largeBatch: Part = {
  title: 'A batch from a source, under a 512 MB heap, beside one of a tenth the size',
  size: [1_000_000, 'items'],
  async run(bench) {
    const address = await bench.server();
    for (const total of [Math.ceil(bench.size / 10), bench.size]) {
      const subject = `${formatNumber(total)} items`;
      const units = await startUnits(bench, address, 512);
      await units.worker.call('expectItems', total);
      const elapsed = await timed(async () => {
        const handle = await units.client.batch(chunk, { source, payload: { total } });
        const [data] = await Promise.all([dataOf(handle), handledOnce(bench, units, total)]);
        assert.deepEqual(data, { items: total, chunks: Math.ceil(total / 200), failedChunks: 0 });
      });
      await handledOnce(bench, units, total);
      note(bench, subject, 'seconds', elapsed / 1000);
      note(bench, subject, METRIC.items, (1000 * total) / elapsed);
      note(bench, subject, 'peak resident, MB', (await units.worker.call('memory')).peakResident);
      await checkHistories(bench, subject, units);
      await units.worker.stop();
    }
  },
};
