import { setTimeout as sleep } from 'node:timers/promises';
import { HEARTBEAT_TIMEOUT } from './handlers';
import type { Random } from './random';
import type { Rig } from './rig';

type Fault = (rig: Rig, random: Random) => Promise<void>;

const outage = (random: Random, crash: boolean) => {
  const ms = random.between(200, 2000);
  return { crash, whileDown: () => sleep(ms) };
};

async function anyWorker({ workers }: Rig, random: Random) {
  const worker = workers[random.between(0, workers.length - 1)]!;
  await worker.ready();
  return worker;
}

export const FAULTS: Record<string, Fault> = {
  'kill a worker': async (rig, random) => (await anyWorker(rig, random)).kill(),
  'freeze a worker briefly': async (rig, random) =>
    (await anyWorker(rig, random)).freeze(random.between(500, HEARTBEAT_TIMEOUT / 2)),
  'freeze a worker past its heartbeat timeout': async (rig, random) =>
    (await anyWorker(rig, random)).freeze(HEARTBEAT_TIMEOUT + random.between(1000, 3000)),
  'restart Temporal': ({ server }, random) => server.restartTemporal(outage(random, false)),
  'crash Temporal': ({ server }, random) => server.restartTemporal(outage(random, true)),
  'restart Postgres': ({ server }, random) => server.restartPostgres(outage(random, false)),
  'crash Postgres': ({ server }, random) => server.restartPostgres(outage(random, true)),
  'cut the connections': ({ proxy }, random) => proxy.cut(random.between(200, 3000)),
};
