import { mkdtemp, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { Client, Connection } from '@temporalio/client';
import { startLocalServer } from 'execution-units/worker';
import { freePorts } from '../test/support/free-ports';
import { startFullServer } from '../test/support/full-server';
import { findCli } from '../worker/server/find-cli';
import { spawnOwned } from '../worker/server/owned-process';
import { isListening, LOOPBACK } from '../worker/server/ports';
import { type Defer, uniqueName } from './part';

export const NAMESPACE = process.env.TEMPORAL_NAMESPACE ?? 'default';

const quietly = (): void => undefined;

export async function embeddedServer(defer: Defer): Promise<string> {
  const server = await startLocalServer({ dir: await scratchDir(defer), port: 0, onProgress: quietly });
  defer(() => server.stop());
  return server.address;
}

export async function fullServer(defer: Defer): Promise<string> {
  const server = await startFullServer();
  defer(() => server.stop());
  return server.address;
}

/** `temporal server start-dev` as it comes, which keeps its data in memory. */
export async function untunedServer(defer: Defer): Promise<string> {
  const { path } = await findCli(quietly);
  const port = await runOnFreePort(defer, path, ['server', 'start-dev', '--headless', '--ip', LOOPBACK]);
  return `${LOOPBACK}:${port}`;
}

/** A Redis that syncs every write to disk before it answers, as Temporal's database does. Gives its port. */
export function durableRedis(defer: Defer): Promise<number> {
  const settings = ['--bind', LOOPBACK, '--appendonly', 'yes', '--appendfsync', 'always', '--save', ''];
  return runOnFreePort(defer, 'redis-server', settings);
}

export async function sdkClient(defer: Defer, address: string): Promise<Client> {
  const connection = await Connection.connect({ address });
  defer(() => connection.close());
  return new Client({ connection, namespace: NAMESPACE });
}

/** A server that is not ours must not be left with units that no worker will ever take. */
export async function terminateLeftovers({ workflowService }: Client, queues: string[]): Promise<void> {
  if (queues.length === 0) return;
  const query = `ExecutionStatus = "Running" AND TaskQueue IN (${queues.map((name) => `"${name}"`).join(', ')})`;
  await workflowService.startBatchOperation({
    namespace: NAMESPACE,
    jobId: uniqueName(),
    visibilityQuery: query,
    reason: 'The benchmark has ended.',
    terminationOperation: {},
  });
}

async function runOnFreePort(defer: Defer, command: string, args: string[]): Promise<number> {
  const cwd = await scratchDir(defer);
  const [port] = (await freePorts(1)) as [number];
  const server = spawnOwned({
    command,
    args: [...args, '--port', String(port)],
    cwd,
    logFile: join(cwd, 'server.log'),
    env: { TEMPORAL_VERSION_CHECK_DISABLED: '1' },
  });
  defer(() => server.stop('SIGKILL'));
  await server.waitUntil(() => isListening({ host: LOOPBACK, port }));
  return port;
}

async function scratchDir(defer: Defer): Promise<string> {
  const dir = await mkdtemp(join(tmpdir(), 'execution-units-bench-'));
  defer(() => rm(dir, { recursive: true, force: true }));
  return dir;
}
