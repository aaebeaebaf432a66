import { randomUUID } from 'node:crypto';
import { mkdtemp, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { Client, credentials } from '@grpc/grpc-js';
import { temporal } from '@temporalio/proto';
import { openClient } from '../client/connect';
import { fromMilliseconds, toMilliseconds } from '../client/wire';
import { findTestServerBinary } from '../worker/server/find-binary';
import { startLocalServer } from '../worker/server/local-server';
import { spawnOwned } from '../worker/server/owned-process';
import { isListening, LOOPBACK, probePort } from '../worker/server/ports';
import { reportToStderr } from '../worker/server/progress';

const SHORTEST_RETENTION = 86_400_000;

/** A namespace that belongs to one kit. */
export interface KitServer {
  address: string;
  namespace: string;
  /** Of a server that can skip time. */
  clock?: Clock;
  stop(): Promise<void>;
}

export interface Clock {
  now(): Promise<number>;
  /** The server holds the clock back while a task is under way, so work happens in order. */
  advance(milliseconds: number): Promise<void>;
}

export function ownServer(): Promise<KitServer> {
  return inScratchFolder(async (dir) => {
    // Only a download is worth a line in a test's output.
    const onProgress = (line: string): void =>
      line.startsWith('Starting') ? undefined : reportToStderr(line);
    return { ...(await startLocalServer({ dir, port: 0, onProgress })), namespace: 'default' };
  });
}

/** Reference ids, settings and switches belong to a namespace, so a task queue would not isolate a test. */
export async function newNamespace(address: string): Promise<KitServer> {
  const namespace = `test-${randomUUID()}`;
  const { internals, close } = await openClient({ address, namespace });
  const { gateway } = internals;
  try {
    const request = { namespace, workflowExecutionRetentionPeriod: fromMilliseconds(SHORTEST_RETENTION) };
    await gateway.call('admin', ({ workflowService }) => workflowService.registerNamespace(request));
  } finally {
    await close();
  }
  return { address, namespace, stop: () => Promise.resolve() };
}

/** It listens on every interface, and has no option that says otherwise. */
export function timeSkippingServer(): Promise<KitServer> {
  return inScratchFolder(async (dir) => {
    const command = await findTestServerBinary();
    const port = await probePort(0);
    const server = spawnOwned({ command, args: [String(port)], logFile: join(dir, 'server.log') });
    await server.waitUntil(() => isListening({ host: LOOPBACK, port }));
    const address = `${LOOPBACK}:${port}`;
    const channel = new Client(address, credentials.createInsecure(), { 'grpc.enable_http_proxy': 0 });
    const service = testService(channel);
    return {
      address,
      namespace: 'default',
      clock: {
        now: async () => toMilliseconds((await service.getCurrentTime({})).time) ?? 0,
        async advance(milliseconds) {
          await service.unlockTimeSkippingWithSleep({ duration: fromMilliseconds(milliseconds) });
        },
      },
      async stop() {
        channel.close();
        // It keeps nothing, and would wait for the polls that are still open.
        await server.stop('SIGKILL');
      },
    };
  });
}

/** The SDK offers this service only for a server that it starts itself, and which can then outlive the tests. */
function testService(channel: Client): temporal.api.testservice.v1.TestService {
  const asIs = (bytes: Uint8Array): Buffer => Buffer.from(bytes);
  return temporal.api.testservice.v1.TestService.create(({ name }, request, reply) => {
    channel.makeUnaryRequest(`/temporal.api.testservice.v1.TestService/${name}`, asIs, asIs, request, reply);
  });
}

async function inScratchFolder(start: (dir: string) => Promise<KitServer>): Promise<KitServer> {
  const dir = await mkdtemp(join(tmpdir(), 'execution-units-kit-'));
  const remove = (): Promise<void> => rm(dir, { recursive: true, force: true });
  try {
    const server = await start(dir);
    return { ...server, stop: () => server.stop().then(remove) };
  } catch (error) {
    await remove();
    throw error;
  }
}
