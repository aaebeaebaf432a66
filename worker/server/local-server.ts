import { rm } from 'node:fs/promises';
import { checkInteger, checkText, rejectUnknownOptions } from '../../src/checks';
import { ExecutionUnitsError, invalidOption } from '../../src/errors';
import { type DataDir, openDataDir } from './data-dir';
import { type Ports, runDevServer } from './dev-server';
import { findCli } from './find-cli';
import type { OwnedProcess } from './owned-process';
import { LOOPBACK, probePort } from './ports';
import { reportToStderr } from './progress';
import { reasonOf } from './reason';

export interface LocalServerOptions {
  /** The folder for the server's data and log. @default '.execution-units' */
  dir?: string;
  /** The port for clients and workers; 0 takes any free one. @default 7233 */
  port?: number;
  /** The port of the Web UI; 0 takes any free one. @default port + 1000, or any free one if port is 0 */
  uiPort?: number;
  /** Told which Temporal CLI is used, and how a download goes. By default the lines go to standard error. */
  onProgress?: (message: string) => void;
}

export interface LocalServer {
  /** What `connect` and `startWorker` take as `address`. */
  readonly address: string;
  readonly uiUrl: string;
  /** Stops the server and keeps its data. It may be called more than once. */
  stop(): Promise<void>;
}

const MAX_PORT = 65_535;
const START_ATTEMPTS = 3;

/**
 * Starts Temporal's dev server and Web UI on loopback, for development and tests. Its data survives a
 * restart, and it ends with this process however that ends.
 */
export async function startLocalServer(options: LocalServerOptions = {}): Promise<LocalServer> {
  const { dir, onProgress, ...wanted } = resolveOptions(options);
  // Before anything slow, so that the commonest mistake is reported at once.
  await choosePorts(wanted);
  const data = await openDataDir(dir);
  try {
    const cli = await findCli(onProgress, data.existing);
    onProgress(`Starting Temporal ${cli.serverVersion} with ${cli.path} (from ${cli.origin}).`);
    if (!data.existing) await data.recordVersion(cli.serverVersion);
    await rm(data.logFile, { force: true });
    const { server, port, uiPort } = await launch(cli.path, data, wanted);
    let stopped: Promise<void> | undefined;
    return {
      address: `${LOOPBACK}:${port}`,
      uiUrl: `http://${LOOPBACK}:${uiPort}`,
      stop: () => (stopped ??= server.stop().then(() => data.release())),
    };
  } catch (error) {
    await data.release();
    throw error;
  }
}

function resolveOptions(options: LocalServerOptions): Required<LocalServerOptions> {
  rejectUnknownOptions(options, ['dir', 'port', 'uiPort', 'onProgress'], 'startLocalServer');
  const { dir = '.execution-units', port = 7233, onProgress = reportToStderr } = options;
  checkText(dir, 'dir');
  checkInteger(port, 'port', 0, MAX_PORT);
  const { uiPort = port === 0 || port + 1000 > MAX_PORT ? 0 : port + 1000 } = options;
  checkInteger(uiPort, 'uiPort', 0, MAX_PORT);
  if (uiPort !== 0 && uiPort === port) throw invalidOption('uiPort', 'a port other than "port"', uiPort);
  if (typeof onProgress !== 'function') throw invalidOption('onProgress', 'a function', onProgress);
  return { dir, port, uiPort, onProgress };
}

async function launch(cli: string, data: DataDir, wanted: Ports): Promise<Ports & { server: OwnedProcess }> {
  for (let attempt = 1; ; attempt++) {
    const ports = await choosePorts(wanted);
    try {
      return { ...ports, server: await runDevServer(cli, data, ports) };
    } catch (cause) {
      const { message } = cause as Error;
      // Another process can take a port between the probe and the server's own bind.
      if (message.includes('address already in use') && attempt < START_ATTEMPTS) continue;
      throw new ExecutionUnitsError('SETUP', `The local server did not start. ${message}.`, {
        hint: `See ${data.logFile}. If the data is damaged, move ${data.path} away to start empty.`,
      });
    }
  }
}

async function choosePorts(wanted: Ports): Promise<Ports> {
  const port = await choosePort(wanted.port, 'port');
  const uiPort = await choosePort(wanted.uiPort, 'uiPort');
  return port === uiPort ? choosePorts(wanted) : { port, uiPort };
}

async function choosePort(port: number, option: keyof Ports): Promise<number> {
  try {
    return await probePort(port);
  } catch (cause) {
    const another = `give another "${option}" (0 takes any free one).`;
    if ((cause as NodeJS.ErrnoException).code === 'EADDRINUSE') {
      throw new ExecutionUnitsError('CONFLICT', `Port ${port} is in use.`, {
        hint: `If a Temporal server is already running, connect to it. Otherwise stop what uses the port, or ${another}`,
      });
    }
    throw new ExecutionUnitsError('SETUP', `Port ${port} cannot be opened (${reasonOf(cause)}).`, {
      hint: `Check your permissions, or ${another}`,
      cause,
    });
  }
}
