import { execFile } from 'node:child_process';
import { existsSync } from 'node:fs';
import { chmod, chown, cp, mkdir, mkdtemp, readFile, rm, symlink } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { dirname, join, relative } from 'node:path';
import { promisify } from 'node:util';
import { Client } from 'pg';
import { type OwnedProcess, spawnOwned } from '../../worker/server/owned-process';
import { LOOPBACK } from '../../worker/server/ports';
import { freePorts } from './free-ports';

/** Postgres refuses to run as root. */
const user = process.getuid?.() === 0 ? { uid: 65_534, gid: 65_534 } : undefined;

export interface Postgres {
  /** The superuser's connection string. There is no password. */
  url: string;
  port: number;
  /** Stops the server, runs `whileDown`, and starts it on the same port and data. `crash` skips the shutdown. */
  restart(options?: RestartOptions): Promise<void>;
  /** Stops the server and deletes its data. */
  stop(): Promise<void>;
}

export interface RestartOptions {
  crash?: boolean;
  whileDown?: () => Promise<unknown>;
}

/** Starts an empty Postgres on a free loopback port. It ends with this process at the latest. */
export async function startPostgres(): Promise<Postgres> {
  const dir = await mkdtemp(join(tmpdir(), 'execution-units-postgres-'));
  const data = join(dir, 'data');
  const bin = await prepareBinaries(dir);
  await mkdir(data);
  if (user) await chown(data, user.uid, user.gid);
  await promisify(execFile)(
    join(bin, 'initdb'),
    ['-D', data, '--username=postgres', '--auth=trust', '--encoding=UTF8', '--no-locale', '--no-sync'],
    { cwd: dir, ...user },
  );

  const [port] = (await freePorts(1)) as [number];
  const url = `postgres://postgres@${LOOPBACK}:${port}/postgres`;
  const settings = [`listen_addresses=${LOOPBACK}`, 'unix_socket_directories=', 'max_connections=300'];

  async function launch(): Promise<OwnedProcess> {
    const started = spawnOwned({
      command: join(bin, 'postgres'),
      args: ['-D', data, '-p', String(port), ...settings.flatMap((setting) => ['-c', setting])],
      logFile: join(dir, 'postgres.log'),
      user,
      orphanSignal: 'SIGQUIT',
    });
    await started.waitUntil(() => acceptsClients(url));
    return started;
  }

  let server = await launch();
  return {
    url,
    port,
    async restart({ crash = false, whileDown } = {}) {
      await server.stop(crash ? 'SIGQUIT' : 'SIGINT');
      try {
        await whileDown?.();
      } finally {
        server = await launch();
      }
    },
    async stop() {
      await server.stop('SIGINT');
      await rm(dir, { recursive: true, force: true });
    },
  };
}

async function acceptsClients(url: string): Promise<boolean> {
  const client = new Client(url);
  await client.connect();
  await client.end();
  return true;
}

/** Gives the folder of `initdb` and `postgres`, ready to run. */
async function prepareBinaries(dir: string): Promise<string> {
  const platform = process.platform === 'win32' ? 'windows' : process.platform;
  let root = join(dirname(require.resolve(`@embedded-postgres/${platform}-${process.arch}`)), '..');
  await restoreSymlinks(root);
  if (user) {
    // The checkout may be in a folder that only root can enter.
    await chmod(dir, 0o755);
    await cp(join(root, 'native'), join(dir, 'native'), { recursive: true, verbatimSymlinks: true });
    root = dir;
  }
  return join(root, 'native/bin');
}

/** An npm package cannot hold symlinks. Its install script makes them, where npm is allowed to run it. */
async function restoreSymlinks(root: string): Promise<void> {
  const list = join(root, 'native/pg-symlinks.json');
  if (!existsSync(list)) return;
  const links = JSON.parse(await readFile(list, 'utf8')) as { source: string; target: string }[];
  for (const { source, target } of links) {
    await symlink(relative(dirname(target), source), join(root, target)).catch((error: unknown) => {
      if ((error as NodeJS.ErrnoException).code !== 'EEXIST') throw error;
    });
  }
}
