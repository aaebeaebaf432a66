import { Connection, type ConnectionLike, type ConnectionOptions } from '@temporalio/client';
import { loadClientConnectConfig } from '@temporalio/envconfig';
import type { Logger, pino } from 'pino';
import { checkBoolean, checkText, ifGiven, rejectUnknownOptions } from '../src/checks';
import type { ExecutionClient } from '../src/client-api';
import { ExecutionUnitsError, invalidOption } from '../src/errors';
import { checkName } from '../src/identity';
import { compact } from '../src/objects';
import { DEFAULT_TASK_QUEUE } from '../src/options';
import type * as Operations from './client';
import { Control } from './control';
import { encryptionCodec, type EncryptionOptions } from './encryption';
import { Gateway, isNativeConnection } from './gateway';
import type { ClientInternals } from './internals';
import { RecentUnits } from './recent';
import type { Stores } from './store/store';
import { TemporalStore } from './store/temporal-store';
import { loadTracing } from './tracing';

/** What is left out comes from Temporal's own environment variables and profiles. */
export interface ConnectOptions {
  /** @default TEMPORAL_ADDRESS, else '127.0.0.1:7233' */
  address?: string;
  /** @default TEMPORAL_NAMESPACE, else 'default' */
  namespace?: string;
  /** Services with different handlers use different queues. @default 'execution-units' */
  taskQueue?: string;
  /** An API key or a JWT. It turns TLS on, unless the server is on this machine. @default TEMPORAL_API_KEY */
  apiKey?: string;
  /** A connection to use instead of `address`. It is never closed for you. */
  connection?: ConnectionLike;
  /** @default pino, on standard output */
  logger?: Logger;
  /** Pass OpenTelemetry's trace context from callers to handlers and their children. */
  tracing?: boolean;
  /** Encrypt all that is stored but ids and names. @default EXECUTION_UNITS_ENCRYPTION_KEYS */
  encryption?: EncryptionOptions;
}

export const CONNECT_OPTIONS = [
  'address',
  'namespace',
  'taskQueue',
  'apiKey',
  'connection',
  'logger',
  'tracing',
  'encryption',
] as const;

const LARGEST_REPLY = 128 * 1024 * 1024;
/** The SDK's own `Connection` keeps gRPC's default of 4 MiB. */
const SDK_LARGEST_REPLY = 3.5 * 1024 * 1024;

/** Gives a client, once Temporal has answered. */
export async function connect(options: ConnectOptions = {}): Promise<ExecutionClient> {
  rejectUnknownOptions(options, CONNECT_OPTIONS, 'connect');
  // eslint-disable-next-line @typescript-eslint/no-require-imports -- code that only defines handlers need not load it
  const { createClient } = require('./client') as typeof Operations;
  const { internals, close } = await openClient(options);
  return createClient(internals, close);
}

/** How to reach the server, in the terms that both of the SDK's kinds of connection take. */
export type Endpoint = Pick<ConnectionOptions, 'tls' | 'metadata'> & { address: string; apiKey?: string };

export interface OpenClient {
  internals: ClientInternals;
  /** Absent where the caller brought a connection. */
  endpoint: Endpoint | undefined;
  close: () => Promise<void>;
}

export async function openClient(options: ConnectOptions, stores?: Stores): Promise<OpenClient> {
  const profile = loadProfile();
  const taskQueue = checkName(options.taskQueue ?? DEFAULT_TASK_QUEUE, 'taskQueue');
  const namespace = checkText(options.namespace ?? profile.namespace ?? 'default', 'namespace');
  const tracing = checkBoolean(options.tracing ?? false, 'tracing') ? loadTracing() : undefined;
  const codec = encryptionCodec(options.encryption);
  const logger = ifGiven(options.logger, checkLogger) ?? defaultLogger();
  const given = ifGiven(options.connection, checkConnection);
  const endpoint = given ? undefined : endpointOf(options, profile.connectionOptions);
  const connection = given ?? lazyConnection(endpoint);
  const address =
    endpoint?.address ?? (connection as Partial<Connection>).options?.address ?? 'the given connection';

  const largestReply = given && !isNativeConnection(given) ? SDK_LARGEST_REPLY : LARGEST_REPLY;
  const gateway = new Gateway({ connection, address, namespace, logger, codec, largestReply });
  const close = async (): Promise<void> => {
    if (gateway.isClosed()) return;
    gateway.close();
    if (!given) await connection.close();
  };
  try {
    await gateway.call('read', ({ workflowService }) => workflowService.getSystemInfo({}), { timeout: 5000 });
  } catch (error) {
    await close();
    throw error;
  }
  stores ??= {
    control: new TemporalStore(gateway, 'control'),
    settings: new TemporalStore(gateway, 'settings'),
  };
  const internals = {
    gateway,
    taskQueue,
    stores,
    tracing,
    control: new Control(stores.control),
    recent: new RecentUnits(),
  };
  return { internals, endpoint, close };
}

function defaultLogger(): Logger {
  // eslint-disable-next-line @typescript-eslint/no-require-imports -- a host with its own logger need not load it
  return (require('pino') as typeof pino)();
}

function loadProfile(): ReturnType<typeof loadClientConnectConfig> {
  try {
    // The SDK would read the environment of the outer realm, which a test runner may have replaced.
    return loadClientConnectConfig({
      overrideEnvVars: compact({ ...process.env }) as Record<string, string>,
    });
  } catch (cause) {
    throw new ExecutionUnitsError(
      'SETUP',
      `Temporal's connection settings cannot be read: ${(cause as Error).message}.`,
      {
        hint: 'Check TEMPORAL_PROFILE, TEMPORAL_CONFIG_FILE and the TEMPORAL_TLS variables.',
        cause,
      },
    );
  }
}

function endpointOf(
  options: ConnectOptions,
  profile: ReturnType<typeof loadProfile>['connectionOptions'],
): Endpoint {
  const address = checkText(options.address ?? profile.address ?? '127.0.0.1:7233', 'address');
  if (!/^(\[[\da-f:.]+\]|[\w.-]+)(:\d{1,5})?$/i.test(address)) {
    throw invalidOption('address', `a host and a port with no scheme, such as '127.0.0.1:7233'`, address);
  }
  const apiKey = ifGiven(options.apiKey, (key) => checkText(key, 'apiKey')) ?? profile.apiKey;
  // A key alone turns TLS on, which a server on this machine does not speak unless it was set up to.
  const asksForTls =
    (typeof profile.tls === 'object' && profile.tls !== null) ||
    /^(true|1)$/i.test(process.env.TEMPORAL_TLS ?? '');
  const tls = isLocal(address) && apiKey !== undefined && !asksForTls ? false : profile.tls;
  return compact({ address, apiKey, tls, metadata: profile.metadata });
}

function isLocal(address: string): boolean {
  return /^(localhost|127(\.\d+){3}|\[::1\])(:|$)/.test(address);
}

function lazyConnection(endpoint: Endpoint | undefined): Connection {
  return Connection.lazy({
    ...endpoint,
    // The gateway does the retrying, and a restarted server must be found again quickly.
    interceptors: [],
    channelArgs: {
      'grpc.initial_reconnect_backoff_ms': 200,
      'grpc.max_reconnect_backoff_ms': 1000,
      // A proxy that is named in the environment cannot reach this machine's loopback.
      'grpc.enable_http_proxy': endpoint && isLocal(endpoint.address) ? 0 : 1,
      'grpc.max_receive_message_length': LARGEST_REPLY,
    },
  });
}

function checkConnection(connection: ConnectionLike): ConnectionLike {
  if ((connection as Partial<ConnectionLike> | null)?.workflowService) return connection;
  throw invalidOption('connection', "a Connection or a NativeConnection of Temporal's SDK", connection);
}

export function checkLogger(logger: Logger): Logger {
  if (typeof (logger as Partial<Logger> | null)?.child === 'function') return logger;
  throw invalidOption('logger', 'a pino logger', logger);
}
