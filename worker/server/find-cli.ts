import { execFile } from 'node:child_process';
import { promisify } from 'node:util';
import { ExecutionUnitsError } from '../../src/errors';
import { type Binary, candidatesFor } from './find-binary';
import { cachedPathOf } from './install';
import type { ReportProgress } from './progress';
import { CLI_RELEASE, PINNED_SERVER_VERSION } from './releases';

/** Earlier servers ignore priorities. */
export const OLDEST_SERVER = '1.31';

export interface TemporalCli extends Binary {
  serverVersion: string;
}

/** Stored data and the server version that made it. */
export interface ExistingData {
  dir: string;
  serverVersion: string;
}

/** The first Temporal CLI whose server is recent enough, and can open `data` if there is any. */
export async function findCli(report: ReportProgress, data?: ExistingData): Promise<TemporalCli> {
  for await (const binary of candidatesFor(CLI_RELEASE, report)) {
    const serverVersion = await serverVersionOf(binary.path);
    const objection =
      serverVersion === undefined ? 'it does not report a server version' : objectionTo(serverVersion, data);
    if (serverVersion !== undefined && objection === undefined) return { ...binary, serverVersion };
    report(`Passing over ${binary.path}: ${objection ?? ''}.`);
  }
  if (data && objectionTo(PINNED_SERVER_VERSION, data)) {
    throw new ExecutionUnitsError(
      'SETUP',
      `The data in ${data.dir} was made by Temporal server ${data.serverVersion}, and Temporal does not migrate it to another version.`,
      {
        hint: `Name a CLI with server ${minorOf(data.serverVersion)} in ${CLI_RELEASE.pathVariable}, or move the folder away to start empty.`,
      },
    );
  }
  throw new ExecutionUnitsError('SETUP', `The Temporal CLI at ${cachedPathOf(CLI_RELEASE)} does not run.`, {
    hint: `Delete it to have it downloaded again, or name another in ${CLI_RELEASE.pathVariable}.`,
  });
}

async function serverVersionOf(path: string): Promise<string | undefined> {
  try {
    const { stdout } = await promisify(execFile)(path, ['--version'], { timeout: 60_000 });
    return /\bserver (\d+\.\d+\.\d+)/i.exec(stdout)?.[1];
  } catch {
    return undefined;
  }
}

function objectionTo(version: string, data: ExistingData | undefined): string | undefined {
  if (minorOf(version).localeCompare(OLDEST_SERVER, 'en', { numeric: true }) < 0) {
    return `its server ${version} is older than ${OLDEST_SERVER}`;
  }
  if (data && minorOf(version) !== minorOf(data.serverVersion)) {
    return `its server is ${version}, and the data was made by ${data.serverVersion}`;
  }
  return undefined;
}

/** Patch releases share a database schema. */
function minorOf(version: string): string {
  return version.split('.', 2).join('.');
}
