import type { Client } from '@temporalio/client';
import { connect, type ExecutionClient } from 'execution-units';
import type { Bench } from './part';
import type { SdkWorkerApi } from './processes/sdk-worker';
import type { UnitWorkerApi } from './processes/unit-worker';
import { type Remote, startRemote } from './remote';
import { NAMESPACE, sdkClient } from './servers';

/** A worker in a process of its own, on a task queue of its own, and a client in this process. */
interface Side<Worker, Caller> {
  worker: Worker;
  client: Caller;
  taskQueue: string;
  /** How long the worker took to start, once its modules were loaded. */
  startMs: number;
}

export type Units = Side<Remote<UnitWorkerApi>, ExecutionClient>;

export async function startUnits(bench: Bench, address: string, heapMb?: number): Promise<Units> {
  const taskQueue = bench.queue();
  const worker = startRemote<UnitWorkerApi>(bench.defer, require.resolve('./processes/unit-worker'), heapMb);
  const startMs = await worker.call('start', address, NAMESPACE, taskQueue);
  return { worker, taskQueue, startMs, client: await unitClient(bench, address, taskQueue) };
}

export async function startHandWritten(
  bench: Bench,
  address: string,
): Promise<Side<Remote<SdkWorkerApi>, Client>> {
  const taskQueue = bench.queue();
  const worker = startRemote<SdkWorkerApi>(bench.defer, require.resolve('./processes/sdk-worker'));
  const startMs = await worker.call('start', address, NAMESPACE, taskQueue);
  return { worker, taskQueue, startMs, client: await sdkClient(bench.defer, address) };
}

export async function unitClient(bench: Bench, address: string, taskQueue: string): Promise<ExecutionClient> {
  const client = await connect({ address, namespace: NAMESPACE, taskQueue });
  bench.defer(() => client.close());
  return client;
}
