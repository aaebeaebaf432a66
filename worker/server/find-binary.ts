import { accessSync, constants, statSync } from 'node:fs';
import { delimiter, isAbsolute, join, resolve } from 'node:path';
import { ExecutionUnitsError } from '../../src/errors';
import { cachedPathOf, install } from './install';
import { type ReportProgress, reportToStderr } from './progress';
import { fileNameOf, type Release, TEST_SERVER_RELEASE } from './releases';

export interface Binary {
  path: string;
  /** Where it was found, in words. */
  origin: string;
}

/**
 * The copies of an executable that may serve, best first. The pinned release comes last, and is
 * downloaded only if the caller asks for one more than the machine has.
 */
export async function* candidatesFor(release: Release, report: ReportProgress): AsyncGenerator<Binary> {
  const named = process.env[release.pathVariable];
  if (named) {
    if (!isExecutable(named)) {
      throw new ExecutionUnitsError(
        'SETUP',
        `${release.pathVariable} is "${named}", which is not an executable file.`,
        { hint: `Correct it, or unset it to have "${release.executable}" found or downloaded.` },
      );
    }
    yield { path: resolve(named), origin: release.pathVariable };
  }

  const folders = new Set(process.env.PATH?.split(delimiter).filter((folder) => isAbsolute(folder)));
  for (const folder of folders) {
    const path = join(folder, fileNameOf(release));
    if (isExecutable(path)) yield { path, origin: 'PATH' };
  }

  const path = cachedPathOf(release);
  yield { path, origin: isExecutable(path) ? 'the cache' : await install(release, report) };
}

/** The path of Temporal's time-skipping test server, which is downloaded if need be. */
export async function findTestServerBinary(): Promise<string> {
  const first = await candidatesFor(TEST_SERVER_RELEASE, reportToStderr).next();
  return (first.value as Binary).path;
}

function isExecutable(path: string): boolean {
  try {
    accessSync(path, constants.X_OK);
    return statSync(path).isFile();
  } catch {
    return false;
  }
}
