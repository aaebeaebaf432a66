// Round trip and throughput of units that do nothing.

import { runWorkflow } from '../hand-written/client';
import { runUnit } from '../handlers';
import { drive, roundTrip } from '../load';
import { METRIC, SUBJECT } from '../names';
import type { Bench, Part } from '../part';
import { startBullmq, startDbos } from '../peers';
import { alternate, type Contestants } from '../rounds';
import { untunedServer } from '../servers';
import { startHandWritten, startUnits } from '../workers';

const SECONDS = 'seconds of load a round';

async function contestants(bench: Bench): Promise<{ remote: Contestants; inProcess: Contestants }> {
  const address = await bench.server();
  const [ours, theirs] = await Promise.all([startUnits(bench, address), startHandWritten(bench, address)]);
  return {
    remote: {
      [SUBJECT.handWritten]: () => drive(() => runWorkflow(theirs.client, theirs.taskQueue), bench.size),
      [SUBJECT.unit]: () => drive(() => runUnit(ours.client), bench.size),
    },
    inProcess: {
      [SUBJECT.handWrittenEager]: () => theirs.worker.call('drive', bench.size),
      [SUBJECT.workerClient]: () => ours.worker.call('drive', bench.size, false),
      [SUBJECT.inline]: () => ours.worker.call('drive', bench.size, true),
    },
  };
}

export const quick: Part = {
  title: 'A no-op unit beside a hand-written workflow',
  size: [2, SECONDS],
  run: async (bench) => alternate(bench, (await contestants(bench)).remote),
};

export const units: Part = {
  title: 'Each way to run one unit',
  size: [5, SECONDS],
  async run(bench) {
    const { remote, inProcess } = await contestants(bench);
    await alternate(bench, { ...remote, ...inProcess });
  },
};

export const peers: Part = {
  title: 'One unit at a time beside BullMQ and DBOS',
  size: [2, SECONDS],
  async run(bench) {
    const { client } = await startUnits(bench, await bench.server());
    const bullmq = await startBullmq(bench);
    const dbos = await startDbos(bench);
    await alternate(bench, {
      [SUBJECT.unit]: () => drive(() => runUnit(client), bench.size),
      [SUBJECT.bullmq]: () => bullmq.drive(bench.size),
      [SUBJECT.dbos]: () => dbos.drive(bench.size),
    });
  },
};

export const embedded: Part = {
  title: 'The embedded server beside an untuned dev server',
  size: [20, 'round trips a round'],
  server: 'embedded',
  async run(bench) {
    const untuned = await untunedServer(bench.defer);
    const on = async (address: string): Promise<Contestants[string]> => {
      const { client } = await startUnits(bench, address);
      return async () => ({ [METRIC.roundTrip]: await roundTrip(() => runUnit(client), bench.size) });
    };
    await alternate(bench, {
      [SUBJECT.embedded]: await on(await bench.server()),
      [SUBJECT.untuned]: await on(untuned),
    });
  },
};
