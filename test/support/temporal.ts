import { connect, type ConnectOptions, type ExecutionClient } from '../../client';
import { internalsOf } from '../../client/internals';
import type { ExecutionWorker, startWorker as StartWorker, WorkerOptions } from '../../worker';
import { createNamespace, silent, testAddress, unique } from './namespace';
import { eventually } from './until';

export { silent, unique } from './namespace';
export { aborted, collect, eventually, latch, until } from './until';

/**
 * Gives a suite a namespace of its own on the shared server, and each of its tests a task queue. What a test
 * opens through it is closed after that test.
 */
export function useTemporal() {
  const address = testAddress();
  const namespace = unique('test');
  let taskQueue = unique('queue');
  const workers: ExecutionWorker[] = [];
  const clients: ExecutionClient[] = [];

  beforeAll(() => createNamespace(address, namespace));
  afterEach(async () => {
    await Promise.all(workers.splice(0).map((worker) => worker.stop({ graceTime: 0 })));
    await Promise.all(clients.splice(0).map((client) => client.close()));
    taskQueue = unique('queue');
  });

  const options = () => ({ address, namespace, taskQueue, logger: silent });

  async function client(more: ConnectOptions = {}) {
    const opened = await connect({ ...options(), ...more });
    clients.push(opened);
    return opened;
  }

  async function worker(handlers: WorkerOptions['handlers'], more: Partial<WorkerOptions> = {}) {
    // Loading the SDK's worker takes seconds, which a suite of clients alone need not spend.
    const { startWorker } = jest.requireActual<{ startWorker: typeof StartWorker }>('../../worker');
    const started = await startWorker({ ...options(), handlers, ...more });
    workers.push(started);
    return started;
  }

  return {
    address,
    namespace,
    options,
    client,
    worker,
    /** Starts a worker, and gives a client with a connection of its own. */
    async serve(...handlers: WorkerOptions['handlers']) {
      await worker(handlers);
      return client();
    },
    /** The variables that point another process at this test's namespace. */
    env: () => ({ ...process.env, TEMPORAL_ADDRESS: address, TEMPORAL_NAMESPACE: namespace }),
  };
}

/** Waits until a unit's record has these fields. */
export function untilUnit(units: ExecutionClient, id: string, fields: object) {
  return eventually(async () => expect(await units.get(id)).toMatchObject(fields));
}

export async function historyOf(units: ExecutionClient, workflowId: string, runId?: string) {
  return (await internalsOf(units).gateway.history({ workflowId, runId })) ?? [];
}

export async function terminate(units: ExecutionClient, workflowId: string) {
  const request = { namespace: units.namespace, workflowExecution: { workflowId }, reason: 'by a test' };
  await internalsOf(units).gateway.call('write', ({ workflowService }) =>
    workflowService.terminateWorkflowExecution(request),
  );
}

/** Sends a signal as the Web UI would, with none of the client's care around it. */
export async function plainSignal(
  units: ExecutionClient,
  workflowId: string,
  signalName: string,
  ...args: unknown[]
) {
  const { gateway } = internalsOf(units);
  const request = {
    namespace: units.namespace,
    workflowExecution: { workflowId },
    signalName,
    input: await gateway.converter.encode(args),
  };
  await gateway.call('write', ({ workflowService }) => workflowService.signalWorkflowExecution(request));
}
