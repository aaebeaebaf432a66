import { execFile } from 'node:child_process';
import { promisify } from 'node:util';
import { Connection } from '@temporalio/client';
import { google } from '@temporalio/proto';
import { UNIT_ATTRIBUTES } from '../../src/attributes';
import { DATABASE_FILE, type DataDir } from './data-dir';
import { type OwnedProcess, spawnOwned } from './owned-process';
import { LOOPBACK } from './ports';

const NAMESPACE = 'default';
const RETENTION = google.protobuf.Duration.fromObject({ seconds: 30 * 24 * 3600 });
const CALL_TIMEOUT_MS = 5000;
const NO_NEWS = '--ui-disable-news-fetch';

const DYNAMIC_CONFIG = {
  // The default of 20 polls a second puts a floor of 100 ms under every unit.
  'history.transferProcessorMaxPollRPS': 1000,
  // By default a timer may fire a whole second late, which is long for a retry or a rate limit.
  'history.timerProcessorMaxTimeShift': '50ms',
  'history.timerProcessorMaxPollRPS': 1000,
  // With several partitions, a task can wait in one while the pollers wait in another.
  'matching.numTaskqueueReadPartitions': 1,
  'matching.numTaskqueueWritePartitions': 1,
};

/** The write-ahead log doubles the rate of starts, and a full sync keeps accepted units through a power cut. */
const PRAGMAS = { journal_mode: 'WAL', synchronous: 'FULL' };

/** Go's collector runs less often than by default, which trades about 100 MB for a shorter round trip. */
const HEAP_GROWTH_PERCENT = '400';

export interface Ports {
  port: number;
  uiPort: number;
}

/** Runs `temporal server start-dev`, and returns once its API and Web UI answer. */
export async function runDevServer(cli: string, data: DataDir, ports: Ports): Promise<OwnedProcess> {
  const server = spawnOwned({
    command: cli,
    args: [...argumentsFor(ports), ...((await hasFlag(cli, NO_NEWS)) ? [NO_NEWS] : [])],
    cwd: data.path,
    logFile: data.logFile,
    env: { TEMPORAL_VERSION_CHECK_DISABLED: '1', GOGC: process.env.GOGC ?? HEAP_GROWTH_PERCENT },
  });
  await server.waitUntil(async () => {
    if (!(await uiReachesServer(ports.uiPort))) return false;
    await setRetention(`${LOOPBACK}:${ports.port}`);
    return true;
  });
  return server;
}

/** The Web UI listens first, and shows errors until its own connection to the server is up. */
async function uiReachesServer(uiPort: number): Promise<boolean> {
  const url = `http://${LOOPBACK}:${uiPort}/api/v1/namespaces/${NAMESPACE}`;
  const response = await fetch(url, { signal: AbortSignal.timeout(CALL_TIMEOUT_MS) });
  await response.arrayBuffer();
  return response.ok;
}

async function hasFlag(cli: string, flag: string): Promise<boolean> {
  const { stdout } = await promisify(execFile)(cli, ['server', 'start-dev', '--help']);
  return stdout.includes(flag);
}

function argumentsFor({ port, uiPort }: Ports): string[] {
  return [
    'server',
    'start-dev',
    `--ip=${LOOPBACK}`,
    `--port=${port}`,
    `--ui-port=${uiPort}`,
    // Relative to the working folder, since the server reads a ? or # in the path as part of a URL.
    `--db-filename=${DATABASE_FILE}`,
    '--log-level=error',
    ...UNIT_ATTRIBUTES.map((name) => `--search-attribute=${name}=Keyword`),
    ...Object.entries(PRAGMAS).map(([name, value]) => `--sqlite-pragma=${name}=${value}`),
    ...Object.entries(DYNAMIC_CONFIG).map(
      ([key, value]) => `--dynamic-config-value=${key}=${JSON.stringify(value)}`,
    ),
  ];
}

/** The dev server has no flag for this, and would forget units and their reference ids after a day. */
async function setRetention(address: string): Promise<void> {
  const connection = Connection.lazy({ address, channelArgs: { 'grpc.enable_http_proxy': 0 } });
  try {
    await connection.withDeadline(Date.now() + CALL_TIMEOUT_MS, () =>
      connection.workflowService.updateNamespace({
        namespace: NAMESPACE,
        config: { workflowExecutionRetentionTtl: RETENTION },
      }),
    );
  } finally {
    await connection.close();
  }
}
