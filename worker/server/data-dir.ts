import { createHash } from 'node:crypto';
import { once } from 'node:events';
import { existsSync } from 'node:fs';
import { access, constants, mkdir, readFile, realpath, rm, writeFile } from 'node:fs/promises';
import { createServer } from 'node:net';
import { join } from 'node:path';
import { ExecutionUnitsError } from '../../src/errors';
import type { ExistingData } from './find-cli';
import { isListening } from './ports';
import { reasonOf } from './reason';

export const DATABASE_FILE = 'temporal.db';

interface VersionRecord {
  v: 1;
  serverVersion: string;
}

/** The folder of one local server, held against all others until `release`. */
export interface DataDir {
  path: string;
  logFile: string;
  existing: ExistingData | undefined;
  recordVersion(serverVersion: string): Promise<void>;
  release(): Promise<void>;
}

export async function openDataDir(dir: string): Promise<DataDir> {
  const path = await makeWritable(dir);
  const recordFile = join(path, 'version.json');
  const serverVersion = existsSync(join(path, DATABASE_FILE)) ? await readVersion(recordFile) : undefined;
  return {
    path,
    logFile: join(path, 'server.log'),
    existing: serverVersion === undefined ? undefined : { dir: path, serverVersion },
    recordVersion: (version) =>
      writeFile(recordFile, `${JSON.stringify({ v: 1, serverVersion: version } satisfies VersionRecord)}\n`),
    release: await lock(path),
  };
}

async function makeWritable(dir: string): Promise<string> {
  try {
    await mkdir(dir, { recursive: true });
    await access(dir, constants.W_OK);
    return await realpath(dir);
  } catch (cause) {
    throw new ExecutionUnitsError('SETUP', `The local server cannot use ${dir} (${reasonOf(cause)}).`, {
      hint: 'Give a folder that can be written as "dir".',
      cause,
    });
  }
}

async function readVersion(file: string): Promise<string> {
  const record = await readFile(file, 'utf8')
    .then((text) => JSON.parse(text.trim()) as Partial<VersionRecord> | null)
    .catch(() => null);
  if (record?.v === 1 && typeof record.serverVersion === 'string') return record.serverVersion;
  throw new ExecutionUnitsError(
    'SETUP',
    `${file} is missing or unreadable, so it is unknown which Temporal server made the data beside it.`,
    { hint: 'Restore it, as in {"v":1,"serverVersion":"1.32.0"}, or move the folder away to start empty.' },
  );
}

/** The lock is a listening socket, which unlike a file with a process id cannot outlast its holder. */
async function lock(dir: string): Promise<() => Promise<void>> {
  const path = socketFor(`execution-units-${createHash('sha256').update(dir).digest('hex').slice(0, 32)}`);
  if (path.startsWith('/') && !(await isListening({ path }))) await rm(path, { force: true });
  const holder = createServer((socket) => socket.destroy());
  try {
    await once(holder.listen(path).unref(), 'listening');
  } catch (cause) {
    if ((cause as NodeJS.ErrnoException).code !== 'EADDRINUSE') throw cause;
    throw new ExecutionUnitsError('CONFLICT', `Another local server is using the data in ${dir}.`, {
      hint: 'Connect to that server, stop it, or give this one another "dir".',
    });
  }
  return async () => {
    await once(holder.close(), 'close');
  };
}

/** Linux and Windows have sockets that are not files. Elsewhere a dead holder leaves a file behind. */
function socketFor(name: string): string {
  if (process.platform === 'linux') return `\0${name}`;
  return process.platform === 'win32' ? `\\\\.\\pipe\\${name}` : `/tmp/${name}.sock`;
}
