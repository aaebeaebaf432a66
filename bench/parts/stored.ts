// One long run of units serves two questions: a worker's memory, and reads from a growing store.

import assert from 'node:assert/strict';
import { randomInt } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import type { ExecutionClient } from 'execution-units';
import { startDashboard } from 'execution-units/dashboard';
import { runUnit } from '../handlers';
import { repeat, roundTrip, type Sample, timed } from '../load';
import { METRIC, SUBJECT } from '../names';
import { type Bench, note, type Part } from '../part';
import { formatNumber, median } from '../results';
import { alternate } from '../rounds';
import { indexed } from '../verify';
import { startUnits } from '../workers';

const STAGES = 10;
/** The resident size also moves with the allocator and with when the workflow thread collects its garbage. */
const MAX_GROWTH = { heap: 1.1, resident: 1.25 };
/** Temporal allows ten lists and counts a second, and a read must not be timed waiting for its turn. */
const REST_MS = 1000;

async function timeReads(client: ExecutionClient, ids: string[]): Promise<Sample> {
  const get = await roundTrip(async () => assert.ok(await client.get(ids[randomInt(ids.length)] ?? '')));
  await sleep(REST_MS);
  const list = await timed(async () => assert.ok((await client.listPage()).units.length > 0));
  // A new dashboard has nothing in its cache.
  const dashboard = await startDashboard({ client, port: 0 });
  try {
    const overview = await timed(async () => {
      const response = await fetch(`${dashboard.url}/api/overview`);
      assert.equal(response.status, 200, await response.text());
    });
    return { [METRIC.get]: get, [METRIC.list]: list, [METRIC.overview]: overview };
  } finally {
    await dashboard.stop();
  }
}

/** Compares the last three stages with the three after the first two, in which the worker warms up. */
function checkFlat(bench: Bench, stages: Record<keyof typeof MAX_GROWTH, number>[]): void {
  const grown = (['heap', 'resident'] as const).filter((kind) => {
    const sizes = stages.map((stage) => stage[kind]);
    const [early, late] = [sizes.slice(2, 5), sizes.slice(-3)];
    bench.record({ subject: 'Worker, early', metric: `${kind}, MB`, samples: early });
    bench.record({ subject: 'Worker, late', metric: `${kind}, MB`, samples: late });
    return median(late) > median(early) * MAX_GROWTH[kind];
  });
  assert.ok(grown.length === 0, `The worker's memory is not flat: ${grown.join(' and ')} grew.`);
}

export const stored: Part = {
  title: "A worker's memory over many units, and reads as they pile up",
  size: [20_000, 'units'],
  async run(bench) {
    const { client, worker } = await startUnits(bench, await bench.server());
    const ids: string[] = [];
    const stages = [];
    for (let stage = 1; stage <= STAGES; stage++) {
      await repeat(Math.ceil(bench.size / STAGES), async () => ids.push(await runUnit(client)));
      const { heap, resident } = await worker.call('memory');
      stages.push({ heap, resident });
      bench.say(`${ids.length} units: heap ${formatNumber(heap)} MB, resident ${formatNumber(resident)} MB`);
      if (stage > 1 && stage < STAGES) continue;
      const subject = stage === 1 ? SUBJECT.fewStored : SUBJECT.allStored;
      await indexed(bench, client, ids.length, { status: 'succeeded' });
      note(bench, subject, 'units', await client.count());
      await alternate(bench, { [subject]: () => timeReads(client, ids) });
    }
    checkFlat(bench, stages);
  },
};
