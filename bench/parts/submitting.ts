// Storing units, with no worker to run them.

import assert from 'node:assert/strict';
import { ExecutionUnit } from 'execution-units';
import { startWorkflow } from '../hand-written/client';
import { itemsBetween, noop } from '../handlers';
import { perSecond, repeat } from '../load';
import { METRIC, SUBJECT } from '../names';
import { note, type Part } from '../part';
import type { SubmitterApi } from '../processes/submitter';
import { startRemote } from '../remote';
import { alternate } from '../rounds';
import { sdkClient } from '../servers';
import { indexed } from '../verify';
import { unitClient } from '../workers';

export const submit: Part = {
  title: 'submitAll beside bare workflow starts',
  size: [600, 'starts a round'],
  async run(bench) {
    const { size } = bench;
    const address = await bench.server();
    const ours = await unitClient(bench, address, bench.queue());
    const theirs = await sdkClient(bench.defer, address);
    const theirQueue = bench.queue();

    async function submitAll(): Promise<void> {
      const builder = ExecutionUnit.configure().withHandler(noop);
      const report = await ours.submitAll(
        itemsBetween(0, size).map((item) => builder.withPayload(item).build()),
      );
      assert.equal(report.accepted, size);
    }

    const startAll = (): Promise<void> => repeat(size, () => startWorkflow(theirs, theirQueue));
    await alternate(bench, {
      [SUBJECT.bareStarts]: async () => ({ [METRIC.starts]: await perSecond(size, startAll) }),
      [SUBJECT.submitAll]: async () => ({ [METRIC.starts]: await perSecond(size, submitAll) }),
    });
  },
};

export const stream: Part = {
  title: 'submitAll from a generator with one invalid unit, under a 256 MB heap',
  size: [100_000, 'units'],
  async run(bench) {
    const { size } = bench;
    const where = { address: await bench.server(), taskQueue: bench.queue() };
    const submitter = startRemote<SubmitterApi>(bench.defer, require.resolve('../processes/submitter'), 256);
    const invalid = Math.floor(size / 2);
    await submitter.call('memory');
    const rate = await perSecond(size, async () => {
      const report = await submitter.call('submit', where, size, invalid);
      assert.deepEqual(report, { accepted: size - 1, duplicates: 0, rejected: [invalid] });
    });
    const { heap, peakResident } = await submitter.call('memory');
    note(bench, SUBJECT.submitAll, METRIC.starts, rate);
    note(bench, SUBJECT.submitAll, 'heap at the end, MB', heap);
    note(bench, SUBJECT.submitAll, 'peak resident, MB', peakResident);
    await indexed(bench, await unitClient(bench, where.address, where.taskQueue), size - 1, {});
  },
};
