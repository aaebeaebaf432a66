import { setMaxListeners } from 'node:events';
import { NativeConnection, type State } from '@temporalio/worker';
import type { Host } from '../activities/host';
import { ensureAttributes } from '../client/attributes';
import { createClient } from '../client/client';
import { CONNECT_OPTIONS, type ConnectOptions, type Endpoint, openClient } from '../client/connect';
import { isNativeConnection } from '../client/gateway';
import { startTimer } from '../client/long-timer';
import type { Stores } from '../client/store/store';
import { checkInteger, ifGiven, rejectUnknownOptions } from '../src/checks';
import type { ExecutionClient } from '../src/client-api';
import { type Duration, parseDuration } from '../src/duration';
import { ConnectionError, invalidOption } from '../src/errors';
import type { ExecutionHandler } from '../src/handler';
import type { Process } from '../src/target';
import { workflowBundle } from './bundle';
import { buildCatalogue, register } from './catalogue';
import { checkHealthOptions, type HealthOptions, type HealthServer, serveHealth } from './health';
import { checkMayWork } from './permission';
import { ensureRuntime, type MetricsOptions } from './runtime';
import { runSdkWorkers, type SdkWorkers } from './sdk-workers';
import { WaitingRooms } from './waiting-rooms';

export interface WorkerOptions extends Omit<ConnectOptions, 'connection'> {
  /** Handlers, and the chains and batches that are to be run by name. */
  handlers: readonly (ExecutionHandler | Process)[];
  /** How many attempts this worker runs at once. @default 100 */
  concurrency?: number;
  /** A connection to use instead of `address`, which other workers may share. It is never closed for you. */
  connection?: NativeConnection;
  /** Serve Prometheus metrics at `/metrics`. */
  metrics?: MetricsOptions;
  /** Serve `/healthz` (liveness) and `/readyz` (readiness). */
  health?: HealthOptions;
}

export interface ExecutionWorker {
  /** Its units start on this worker at once where it has a free slot. It closes with the worker. */
  readonly client: ExecutionClient;
  /** Where the health endpoints are, if `health` was given. */
  readonly healthUrl: string | undefined;
  /** Settles when the worker has stopped. It rejects where Temporal's SDK stopped it, on a fatal error. */
  readonly stopped: Promise<void>;
  /** Takes no more work, and lets running attempts finish for `graceTime` (30 s) before it aborts their signals. */
  stop(options?: { graceTime?: Duration }): Promise<void>;
}

const WORKER_OPTIONS = [...CONNECT_OPTIONS, 'handlers', 'concurrency', 'metrics', 'health'];

/** Gives a running worker. It installs no signal handler: call `stop()` from your own. */
export function startWorker(options: WorkerOptions): Promise<ExecutionWorker> {
  return assembleWorker(options);
}

/** `stores` stand in for those in Temporal, on a server that skips time and has no search index. */
export async function assembleWorker(options: WorkerOptions, stores?: Stores): Promise<ExecutionWorker> {
  rejectUnknownOptions(options, WORKER_OPTIONS, 'startWorker');
  const catalogue = buildCatalogue(options.handlers);
  const concurrency = checkInteger(options.concurrency ?? 100, 'concurrency', 1, 10_000);
  const healthOptions = ifGiven(options.health, checkHealthOptions);
  const { internals, endpoint, close } = await openClient(options, stores);
  const { gateway, control, taskQueue } = internals;
  const eviction = new AbortController();
  setMaxListeners(0, eviction.signal);
  // The worker's handlers share the client, so only the worker closes it.
  const client = createClient(internals, () => Promise.resolve());
  const host: Host = { ...catalogue, internals, client, evicted: eviction.signal };
  const rooms = new WaitingRooms(internals, catalogue);

  let connection: NativeConnection | undefined;
  let health: HealthServer | undefined;
  const release = async (): Promise<void> => {
    rooms.close();
    await health?.stop();
    await close();
    if (connection !== options.connection) await connection?.close();
  };

  let workers: SdkWorkers;
  let state = (): State => 'INITIALIZED';
  try {
    health = healthOptions && (await serveHealth(healthOptions, gateway, () => state()));
    ensureRuntime(gateway.logger, options.metrics);
    connection = endpoint ? await connectNatively(endpoint) : checkNative(options.connection);
    // Switches that were set while no worker was up must be known before the first unit runs.
    const [code] = await Promise.all([
      workflowBundle(gateway.codec !== undefined, gateway.logger),
      stores ? undefined : ensureAttributes(gateway),
      stores ? undefined : checkMayWork(gateway),
      internals.stores.settings.follow(),
      control.store.follow(() => rooms.review()).then(() => register(control, catalogue, taskQueue)),
    ]);
    workers = await runSdkWorkers(host, { connection, code, concurrency, deliversEvents: !stores });
  } catch (error) {
    await release();
    throw error;
  }

  rooms.review();
  internals.workerConnection = connection;
  const stopped = workers.ended.finally(release);
  state = () => workers.state();
  stopped.catch((error: unknown) => gateway.logger.fatal({ err: error }, 'The worker has stopped'));

  return {
    client,
    healthUrl: health?.url,
    stopped,
    async stop(stopOptions = {}) {
      rejectUnknownOptions(stopOptions, ['graceTime'], 'stop');
      const stopTimer = startTimer(parseDuration(stopOptions.graceTime ?? '30s', 'graceTime'), () =>
        eviction.abort(),
      );
      internals.workerConnection = undefined;
      rooms.close();
      workers.shutdown();
      await stopped.finally(stopTimer);
    },
  };
}

function checkNative(connection: NativeConnection | undefined): NativeConnection {
  if (connection && isNativeConnection(connection)) return connection;
  throw invalidOption(
    'connection',
    'a NativeConnection of @temporalio/worker: a worker cannot use a Connection',
    connection,
  );
}

async function connectNatively(endpoint: Endpoint): Promise<NativeConnection> {
  try {
    return await NativeConnection.connect(endpoint);
  } catch (cause) {
    throw new ConnectionError(endpoint.address, { cause });
  }
}
