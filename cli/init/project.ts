import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { parse } from 'jsonc-parser';

/** What the first files have to fit in with. */
export interface Project {
  /** `js` is CommonJS, and `mjs` an ES module. */
  extension: 'ts' | 'mjs' | 'js';
  runner: 'node' | 'jest' | 'vitest';
  isModule: boolean;
  has(dependency: string): boolean;
}

interface Manifest {
  type?: string;
  dependencies?: object;
  devDependencies?: object;
}

export function inspectProject(root: string): Project {
  const path = join(root, 'package.json');
  const manifest = (existsSync(path) ? parse(readFileSync(path, 'utf8')) : undefined) as Manifest | undefined;
  const has = (name: string): boolean => name in { ...manifest?.dependencies, ...manifest?.devDependencies };
  const isModule = manifest?.type === 'module';
  // A runner would pick up a test that is written for another, and fail on it.
  const runner = (['vitest', 'jest'] as const).find(has) ?? 'node';
  const plain = runner === 'jest' && !isModule ? 'js' : 'mjs';
  return { extension: existsSync(join(root, 'tsconfig.json')) ? 'ts' : plain, runner, isModule, has };
}
