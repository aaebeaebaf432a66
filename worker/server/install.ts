import { createHash } from 'node:crypto';
import { mkdir, mkdtemp, rename, rm, writeFile } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import { ExecutionUnitsError } from '../../src/errors';
import { cacheDir } from '../cache-dir';
import type { ReportProgress } from './progress';
import { reasonOf } from './reason';
import { fileNameOf, pinnedHashOf, type Release } from './releases';
import { SOURCES } from './sources';

export function cachedPathOf(release: Release): string {
  return join(cacheDir(), `${release.executable}-${release.version}`, fileNameOf(release));
}

/**
 * Downloads a release into the cache, and gives the name of the source that had it. The file appears
 * whole or not at all, so several processes may install at once.
 */
export async function install(release: Release, report: ReportProgress): Promise<string> {
  const target = cachedPathOf(release);
  const scratch = await makeScratch(dirname(target));
  const failures: string[] = [];
  try {
    for (const source of SOURCES) {
      const executable = await source.fetch(release, scratch, report).catch((error: unknown) => {
        failures.push(`${source.name}: ${reasonOf(error)}`);
      });
      if (executable === undefined) continue;
      checkHash(release, executable, source.name);
      const partial = join(scratch, fileNameOf(release));
      await writeFile(partial, executable, { mode: 0o755, flush: true });
      await rename(partial, target);
      return source.name;
    }
  } finally {
    await rm(scratch, { recursive: true, force: true });
  }
  throw new ExecutionUnitsError(
    'SETUP',
    `No usable "${release.executable}" was found, and none could be downloaded (${failures.join('; ')}).`,
    { hint: installYourself(release) },
  );
}

async function makeScratch(folder: string): Promise<string> {
  try {
    await mkdir(folder, { recursive: true });
    return await mkdtemp(join(folder, 'download-'));
  } catch (cause) {
    throw new ExecutionUnitsError('SETUP', `The cache folder cannot be written (${reasonOf(cause)}).`, {
      hint: 'Set XDG_CACHE_HOME to a folder that can.',
      cause,
    });
  }
}

function checkHash(release: Release, executable: Uint8Array, source: string): void {
  const expected = pinnedHashOf(release);
  const actual = createHash('sha256').update(executable).digest('hex');
  if (expected === undefined || actual === expected) return;
  throw new ExecutionUnitsError(
    'SETUP',
    `The "${release.executable}" from ${source} has the SHA-256 ${actual} instead of ${expected}, so it was discarded.`,
    { hint: `Check your mirror or proxy. ${installYourself(release)}` },
  );
}

function installYourself({ executable, version, pathVariable }: Release): string {
  return `Install ${executable} ${version} from Temporal's releases, and put it on PATH or name it in ${pathVariable}.`;
}
