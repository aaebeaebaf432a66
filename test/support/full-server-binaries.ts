import { spawnSync } from 'node:child_process';
import { existsSync, mkdirSync, mkdtempSync, renameSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { cacheDir } from '../../worker/cache-dir';
import { PINNED_SERVER_VERSION } from '../../worker/server/releases';

export interface FullServerBinaries {
  server: string;
  /** Creates and migrates the databases. */
  sql: string;
}

/** Builds the server from its Go module on first use. Go checks the module against its checksum database. */
export function fullServerBinaries(): FullServerBinaries {
  const dir = join(cacheDir(), `temporal-server-${PINNED_SERVER_VERSION}`);
  const binaries = { server: join(dir, 'server'), sql: join(dir, 'sql') };
  if (existsSync(binaries.server) && existsSync(binaries.sql)) return binaries;

  console.error(`Building Temporal ${PINNED_SERVER_VERSION} into ${dir}. This takes some minutes, once.`);
  mkdirSync(dir, { recursive: true });
  const scratch = mkdtempSync(join(dir, 'build-'));
  try {
    const commands = ['server', 'tools/sql'].map(
      (command) => `go.temporal.io/server/cmd/${command}@v${PINNED_SERVER_VERSION}`,
    );
    const go = spawnSync('go', ['install', ...commands], {
      env: { ...process.env, GOBIN: scratch },
      encoding: 'utf8',
    });
    if (go.status !== 0) {
      throw new Error(`The full server needs Go 1.26 or later on PATH: ${go.error?.message ?? go.stderr}`);
    }
    for (const [name, path] of Object.entries(binaries)) renameSync(join(scratch, name), path);
    return binaries;
  } finally {
    rmSync(scratch, { recursive: true, force: true });
  }
}
