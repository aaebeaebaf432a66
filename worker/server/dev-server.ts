import { execFile } from 'node:child_process';
import { promisify } from 'node:util';
import { Connection } from '@temporalio/client';
import { google } from '@temporalio/proto';
import { UNIT_ATTRIBUTES } from '../../src/attributes';
import type { DataDir } from './data-dir';
import { type OwnedProcess, spawnOwned } from './owned-process';
import { isListening, LOOPBACK } from './ports';

const NAMESPACE = 'default';
const RETENTION = google.protobuf.Duration.fromObject({ seconds: 30 * 24 * 3600 });
const NO_NEWS = '--ui-disable-news-fetch';

const DYNAMIC_CONFIG = {
  // The default of 20 polls a second puts a floor of 100 ms under every unit.
  'history.transferProcessorMaxPollRPS': 1000,
  // With several partitions, a task can wait in one while the pollers wait in another.
  'matching.numTaskqueueReadPartitions': 1,
  'matching.numTaskqueueWritePartitions': 1,
};

/** The write-ahead log doubles the rate of starts, and a full sync keeps accepted units through a power cut. */
const PRAGMAS = { journal_mode: 'WAL', synchronous: 'FULL' };

export interface Ports {
  port: number;
  uiPort: number;
}

/** Runs `temporal server start-dev`, and returns once its API and Web UI answer. */
export async function runDevServer(cli: string, data: DataDir, ports: Ports): Promise<OwnedProcess> {
  const server = spawnOwned({
    command: cli,
    args: [...argumentsFor(data.database, ports), ...((await hasFlag(cli, NO_NEWS)) ? [NO_NEWS] : [])],
    logFile: data.logFile,
    env: { TEMPORAL_VERSION_CHECK_DISABLED: '1' },
  });
  await server.waitUntil(async () => {
    for (const port of [ports.port, ports.uiPort]) {
      if (!(await isListening({ host: LOOPBACK, port }))) return false;
    }
    await setRetention(`${LOOPBACK}:${ports.port}`);
    return true;
  });
  return server;
}

async function hasFlag(cli: string, flag: string): Promise<boolean> {
  const { stdout } = await promisify(execFile)(cli, ['server', 'start-dev', '--help']);
  return stdout.includes(flag);
}

function argumentsFor(database: string, { port, uiPort }: Ports): string[] {
  return [
    'server',
    'start-dev',
    `--ip=${LOOPBACK}`,
    `--port=${port}`,
    `--ui-port=${uiPort}`,
    `--db-filename=${database}`,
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
  const connection = Connection.lazy({ address });
  try {
    await connection.withDeadline(Date.now() + 5000, () =>
      connection.workflowService.updateNamespace({
        namespace: NAMESPACE,
        config: { workflowExecutionRetentionTtl: RETENTION },
      }),
    );
  } finally {
    await connection.close();
  }
}
