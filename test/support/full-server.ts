import { execFile } from 'node:child_process';
import { mkdtemp, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { Connection, isGrpcServiceError } from '@temporalio/client';
import { google, temporal } from '@temporalio/proto';
import { UNIT_ATTRIBUTES } from '../../src/attributes';
import { type OwnedProcess, spawnOwned } from '../../worker/server/owned-process';
import { LOOPBACK } from '../../worker/server/ports';
import { fullServerBinaries } from './full-server-binaries';
import { DATABASES, type FullServerOptions, SERVICES, writeConfig } from './full-server-config';
import { type RestartOptions, startPostgres } from './postgres';

const namespace = 'default';
const GRPC_ALREADY_EXISTS = 6;

export interface FullServer {
  /** The frontend. Its `default` namespace exists, with the search attributes of units. */
  address: string;
  /** A frontend that asks for no token, to set up what a test needs. */
  internalAddress: string;
  postgresUrl: string;
  logFile: string;
  /** Returns once Temporal serves again, at the same address. `crash` ends it with SIGKILL. */
  restartTemporal(options?: RestartOptions): Promise<void>;
  /** Temporal keeps running meanwhile. */
  restartPostgres(options?: RestartOptions): Promise<void>;
  /** Stops both and deletes their data. */
  stop(): Promise<void>;
}

/**
 * Starts the production Temporal server on a Postgres of its own. Unlike the dev server it can check
 * tokens, and it has Postgres's limits. Both end with this process at the latest.
 */
export async function startFullServer(options: FullServerOptions = {}): Promise<FullServer> {
  const binaries = fullServerBinaries();
  const dir = await mkdtemp(join(tmpdir(), 'execution-units-full-'));
  const logFile = join(dir, 'server.log');
  const postgres = await startPostgres();
  const { file, address, internalAddress } = await writeConfig(dir, postgres.port, options);
  let server: OwnedProcess | undefined;

  async function launch(): Promise<void> {
    server = spawnOwned({
      command: binaries.server,
      args: ['--config-file', file, '--allow-no-auth', 'start', ...SERVICES.map((s) => `--service=${s}`)],
      env: { TEMPORAL_VERSION_CHECK_DISABLED: '1' },
      logFile,
    });
    await server.waitUntil(() => prepareNamespace(internalAddress));
    await server.waitUntil(() => isServing(address));
  }

  async function stop(): Promise<void> {
    await server?.stop('SIGKILL');
    await postgres.stop();
    await rm(dir, { recursive: true, force: true });
  }

  try {
    await createDatabases(binaries.sql, postgres.port);
    await launch();
  } catch (error) {
    await stop();
    throw error;
  }
  return {
    address,
    internalAddress,
    postgresUrl: postgres.url,
    logFile,
    async restartTemporal({ crash = false, whileDown } = {}) {
      await server?.stop(crash ? 'SIGKILL' : 'SIGTERM');
      try {
        await whileDown?.();
      } finally {
        await launch();
      }
    },
    restartPostgres: (restartOptions) => postgres.restart(restartOptions),
    stop,
  };
}

async function createDatabases(sqlTool: string, port: number): Promise<void> {
  for (const [schema, database] of Object.entries(DATABASES)) {
    const target = ['--plugin=postgres12', `--ep=${LOOPBACK}`, `--port=${port}`, '--user=postgres'];
    const sql = (...args: string[]): Promise<unknown> =>
      promisify(execFile)(sqlTool, [...target, `--db=${database}`, ...args]);
    await sql('create');
    await sql('setup-schema', '-v', '0.0');
    await sql('update-schema', '--schema-name', `postgresql/v12/${schema}`);
  }
}

async function call<T>(address: string, action: (connection: Connection) => Promise<T>): Promise<T> {
  const connection = Connection.lazy({ address, interceptors: [] });
  try {
    return await connection.withDeadline(Date.now() + 5000, () => action(connection));
  } finally {
    await connection.close();
  }
}

async function isServing(address: string): Promise<boolean> {
  await call(address, ({ workflowService }) => workflowService.getSystemInfo({}));
  return true;
}

/** Safe to repeat. It passes only once the namespace and its attributes have reached the server's caches. */
function prepareNamespace(address: string): Promise<boolean> {
  const unlessExists = (error: unknown): void => {
    if (!isGrpcServiceError(error) || error.code.valueOf() !== GRPC_ALREADY_EXISTS) throw error;
  };
  const keyword = temporal.api.enums.v1.IndexedValueType.INDEXED_VALUE_TYPE_KEYWORD;
  const searchAttributes = Object.fromEntries(UNIT_ATTRIBUTES.map((name) => [name, keyword]));
  const workflowExecutionRetentionPeriod = google.protobuf.Duration.fromObject({ seconds: 30 * 24 * 3600 });

  return call(address, async ({ workflowService, operatorService }) => {
    await workflowService
      .registerNamespace({ namespace, workflowExecutionRetentionPeriod })
      .catch(unlessExists);
    await operatorService.addSearchAttributes({ namespace, searchAttributes }).catch(unlessExists);
    const query = UNIT_ATTRIBUTES.map((name) => `${name} IS NULL`).join(' AND ');
    await workflowService.countWorkflowExecutions({ namespace, query });
    return true;
  });
}
