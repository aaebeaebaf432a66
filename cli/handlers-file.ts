import { readFile } from 'node:fs/promises';
import { dirname, resolve } from 'node:path';
import type { Records } from '../records';
import { suggestName } from '../src/checks';
import { preview } from '../src/errors';
import { describeHandler, type ExecutionHandler, isHandler } from '../src/handler';
import { isPlainObject } from '../src/objects';
import type { Process } from '../src/target';
import { carriedTemplate } from '../src/template';
import { toUnitError } from '../src/unit-error';
import { cannotRead, misuse, notFound } from './exit';

export type Runnable = ExecutionHandler | Process;

const EXPORT_HINT =
  'Export what defineHandler, defineChain or defineBatch gives, or an instance of a handler class, singly or in arrays.';

/** Database pools and clients, ours among them, have an `execute` method too, and two or more of these. */
const CLIENT_METHODS = [
  'query',
  'select',
  'prepare',
  'transaction',
  'commit',
  'close',
  'end',
  'executeAsync',
];

/** Loads a TypeScript or JavaScript file, CommonJS or ESM, and gives what it exports. */
export async function loadExports(file: string): Promise<unknown[]> {
  const path = resolve(file);
  await readFile(path).catch((error: unknown) => {
    throw cannotRead(file, error);
  });
  return exportsOf(await importFile(path, file));
}

export async function loadHandlers(file: string): Promise<Runnable[]> {
  return handlersAmong(await loadExports(file), file);
}

/** What `createRecords` gave. It is told by its shape, as the file may use another copy of the package. */
export function recordsAmong(exported: readonly unknown[]): Pick<Records<unknown>, 'admin'> | undefined {
  return exported.find(
    (value): value is Records<unknown> => isPlainObject(value) && 'admin' in value && 'unitOfWork' in value,
  );
}

/** The handlers, chains and batches. */
export function handlersAmong(exported: readonly unknown[], file: string): Runnable[] {
  const found = [...new Set(exported.filter(isRunnable))];
  if (found.length > 0) return found;
  const type = exported.find((value) => typeof value === 'function' && isHandler(value.prototype));
  const hint = typeof type === 'function' ? `Export an instance: new ${type.name}().` : EXPORT_HINT;
  throw misuse(`"${file}" exports no handler.`, hint);
}

async function importFile(path: string, file: string): Promise<unknown> {
  const { createJiti } = await import('jiti');
  try {
    const options = { interopDefault: false, sourceMaps: true, tsconfigPaths: true };
    return await createJiti(resolve(dirname(path), '_'), options).import(path);
  } catch (error) {
    const { message, stack = '' } = toUnitError(error);
    const [summary] = message.split('\nRequire stack:');
    const frame = /^\s+at (?:.*\()?((?!node:)(?!.*node_modules).*:\d+:\d+)\)?$/m.exec(stack)?.[1];
    const hint = message.startsWith('Cannot find')
      ? 'Install it, or mend the import.'
      : `See ${frame ?? path}.`;
    throw misuse(`"${file}" failed to load: ${summary?.replace(/\s+/g, ' ').trim()}`, hint, error);
  }
}

/** CommonJS may export one handler as the module, and a default export may be an object of them. */
function exportsOf(module: unknown): unknown[] {
  const spread = (value: unknown): unknown[] =>
    typeof value !== 'object' || value === null || isRunnable(value) ? [value] : Object.values(value);
  const fallback = (module as { default?: unknown } | undefined)?.default;
  return [spread(module), isPlainObject(fallback) ? spread(fallback) : []].flat(Infinity);
}

function isRunnable(value: unknown): value is Runnable {
  const template = carriedTemplate(value);
  if (template) return template.plan !== undefined && template.id === undefined;
  return isHandler(value) && !isClient(value);
}

function isClient(value: object): boolean {
  const has = (member: string, type: string): boolean => typeof Reflect.get(value, member) === type;
  return !has('name', 'string') && CLIENT_METHODS.filter((method) => has(method, 'function')).length >= 2;
}

export function nameOf(runnable: Runnable): string {
  return isHandler(runnable) ? describeHandler(runnable).name : runnable.name;
}

/** `place` says where the candidates are from, such as `in "handlers.ts"`. */
export function pickNamed<Candidate>(
  name: string,
  candidates: ReadonlyMap<string, Candidate>,
  place: string,
  otherwise = '',
): Candidate {
  const found = candidates.get(name);
  if (found !== undefined) return found;
  const guess = suggestName(name, [...candidates.keys()], 'handlers');
  throw notFound(`There is no handler ${preview(name)} ${place}.`, `${guess} ${otherwise}`.trim());
}

export async function loadHandler(file: string, name: string): Promise<Runnable> {
  const all = await loadHandlers(file);
  return pickNamed(name, new Map(all.map((runnable) => [nameOf(runnable), runnable])), `in "${file}"`);
}
