import { createHash, randomUUID } from 'node:crypto';
import { mkdir, readdir, readFile, rename, rm, stat, writeFile } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import { bundleWorkflowCode, DefaultLogger } from '@temporalio/worker';
import type { Logger } from 'pino';
import { cacheDir } from './cache-dir';

const WORKFLOWS = require.resolve('../workflows');
export const FAILURE_CONVERTER = require.resolve('../workflows/failure-converter');

const BUNDLES_KEPT = 20;

const bundles = new Map<boolean, Promise<string>>();

/**
 * The workflow code as one script. It must be made by the very SDK that runs it, so it cannot ship with the
 * package; it is made once, and then read from the user's cache folder.
 */
export function workflowBundle(encrypted: boolean, logger: Logger): Promise<string> {
  const bundle = bundles.get(encrypted) ?? loadBundle(encrypted, logger);
  bundles.set(encrypted, bundle);
  // A failure may pass, so the next worker tries again.
  bundle.catch(() => bundles.delete(encrypted));
  return bundle;
}

async function loadBundle(encrypted: boolean, logger: Logger): Promise<string> {
  const file = join(cacheDir(), 'workflows', `${await fingerprint(encrypted)}.js`);
  const cached = await readFile(file, 'utf8').catch(() => undefined);
  if (cached) return cached;
  const { code } = await bundleWorkflowCode({
    workflowsPath: WORKFLOWS,
    // Otherwise every unit evaluates all the modules anew. So none of them may keep state: ESLint sees to that.
    preloadModules: [require.resolve('../workflows/prelude'), WORKFLOWS],
    failureConverterPath: encrypted ? FAILURE_CONVERTER : undefined,
    logger: new DefaultLogger('ERROR'),
  });
  await save(file, code).catch((error: unknown) =>
    logger.debug({ err: error }, 'The workflow bundle was not cached'),
  );
  return code;
}

/** Of the SDK's version, the options in this file, and all the code that can end up in the bundle. */
async function fingerprint(encrypted: boolean): Promise<string> {
  const hash = createHash('sha256').update(String(encrypted));
  const manifests = ['@temporalio/worker', '@temporalio/workflow'].map((name) =>
    require.resolve(`${name}/package.json`),
  );
  const folders = [dirname(WORKFLOWS), join(dirname(WORKFLOWS), '..', 'src')];
  const listed = await Promise.all(
    folders.map(async (folder) =>
      (await readdir(folder, { recursive: true })).sort().map((name) => join(folder, name)),
    ),
  );
  const sources = listed.flat().filter((path) => /(?<!\.d)\.[jt]s$/.test(path));
  for (const content of await Promise.all(
    [__filename, ...manifests, ...sources].map((path) => readFile(path)),
  ))
    hash.update(content);
  return hash.digest('hex').slice(0, 32);
}

async function save(file: string, code: string): Promise<void> {
  const folder = dirname(file);
  const draft = join(folder, `${randomUUID()}.tmp`);
  await mkdir(folder, { recursive: true, mode: 0o700 });
  await writeFile(draft, code, { flush: true });
  await rename(draft, file);
  const paths = (await readdir(folder)).map((name) => join(folder, name));
  const dated = await Promise.all(paths.map(async (path) => ({ path, time: (await stat(path)).mtimeMs })));
  for (const { path } of dated.sort((a, b) => b.time - a.time).slice(BUNDLES_KEPT))
    await rm(path, { force: true });
}
