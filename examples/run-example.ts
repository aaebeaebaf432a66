import { mkdtemp, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import type { ExecutionClient } from 'execution-units';
import { startLocalServer, startWorker, type WorkerOptions } from 'execution-units/worker';

/** Runs `tour` beside a worker, on the server that TEMPORAL_ADDRESS names or else on a throwaway one. */
export async function runExample(
  options: WorkerOptions,
  tour: (units: ExecutionClient) => Promise<void>,
): Promise<void> {
  const dir = await mkdtemp(join(tmpdir(), 'execution-units-example-'));
  const server = process.env.TEMPORAL_ADDRESS
    ? undefined
    : await startLocalServer({ dir, port: 0, uiPort: 0 });
  try {
    const worker = await startWorker({ ...options, address: server?.address });
    await tour(worker.client).finally(() => worker.stop());
  } finally {
    await server?.stop();
    await rm(dir, { recursive: true, force: true });
  }
}
