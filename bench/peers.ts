import { execSync } from 'node:child_process';
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { startPostgres } from '../test/support/postgres';
import { LOOPBACK } from '../worker/server/ports';
import { perSecond, type Sample } from './load';
import type { Bench } from './part';
import { startRemote } from './remote';
import { durableRedis } from './servers';

const PEERS = join(__dirname, 'peers');

interface Redis {
  host: string;
  port: number;
}

interface BullmqApi {
  work(redis: Redis): void;
  completions(count: number): void;
  connect(redis: Redis): void;
  drive(redis: Redis, seconds: number): Sample;
  addBulk(count: number): void;
}

interface DbosApi {
  start(url: string): void;
  drive(seconds: number): Sample;
}

interface Peer {
  drive: (seconds: number) => Promise<Sample>;
}

export async function startBullmq(bench: Bench): Promise<Peer & { bulk: (jobs: number) => Promise<number> }> {
  install(bench);
  const redis = { host: LOOPBACK, port: await durableRedis(bench.defer) };
  const worker = startRemote<BullmqApi>(bench.defer, join(PEERS, 'bullmq.js'));
  const client = startRemote<BullmqApi>(bench.defer, join(PEERS, 'bullmq.js'));
  await Promise.all([worker.call('work', redis), client.call('connect', redis)]);
  return {
    drive: (seconds) => client.call('drive', redis, seconds),
    bulk: (jobs) =>
      perSecond(jobs, () => Promise.all([worker.call('completions', jobs), client.call('addBulk', jobs)])),
  };
}

export async function startDbos(bench: Bench): Promise<Peer> {
  install(bench);
  const postgres = await startPostgres();
  bench.defer(() => postgres.stop());
  const dbos = startRemote<DbosApi>(bench.defer, join(PEERS, 'dbos.js'));
  await dbos.call('start', postgres.url);
  return { drive: (seconds) => dbos.call('drive', seconds) };
}

function install({ say }: Bench): void {
  if (existsSync(join(PEERS, 'node_modules'))) return;
  say('Installing the peers in bench/peers.');
  execSync('npm ci --ignore-scripts', { cwd: PEERS, stdio: 'inherit' });
}
