// Paths such as `a.b[0].c` or `headers["x.y"]`, the same as those that errors print.

import { invalidOption, LimitError, preview, ValidationError } from './errors';
import { MAX_VALUE_DEPTH } from './limits';
import { setOwn, typeTag } from './objects';
import { formatPath } from './values';

export type Step = string | number;

/** How far past the end of an array a write may land. The gap is stored as that many `undefined`. */
export const MAX_INDEX_GAP = 10_000;

const INDEX = /^(0|[1-9]\d{0,14})$/;

/** Gives `undefined` where the path leads nowhere. It sees own properties and the entries of a Map. */
export function readPath(value: unknown, path: string): unknown {
  return readSteps(value, stepsInto(value, path));
}

/** Creates what is missing on the way: an array before `[0]`, else an object. A refused write changes nothing. */
export function writePath(target: object, path: string, value: unknown): void {
  writeSteps(target, stepsInto(target, path), value);
}

export function readSteps(value: unknown, steps: readonly Step[]): unknown {
  return steps.reduce(readStep, value);
}

export function writeSteps(target: object, steps: readonly Step[], value: unknown): void {
  const path = formatPath(steps);

  function writeInto(existing: unknown, depth: number): unknown {
    const step = steps[depth];
    if (step === undefined) return value;
    const holder: unknown = existing ?? (typeof step === 'number' ? [] : {});
    checkWritable(holder, step, path, steps.slice(0, depth));
    const child = writeInto(readStep(holder, step), depth + 1);
    if (isMap(holder)) holder.set(step, child);
    else setOwn(holder, step, child);
    return holder;
  }
  writeInto(target, 0);
}

/** An own key that equals the whole path wins, so that flat keys such as `user.name` stay within reach. */
export function stepsInto(value: unknown, path: unknown): Step[] {
  if (typeof path !== 'string') throw invalidPath(path);
  const isKey = isMap(value) ? value.has(path) : isObject(value) && Object.hasOwn(value, path);
  return isKey ? [path] : parsePath(path);
}

export function parsePath(path: string): Step[] {
  const pattern = /(?:^(?!\.)|(?<!^)\.)([^.[\]]+)|\[(\d{1,15})\]|\[("(?:[^"\\]|\\.)*")\]/y;
  const steps: Step[] = [];
  do {
    const [, key, index, quoted] = pattern.exec(path) ?? [];
    const step = index === undefined ? (key ?? unquote(quoted)) : Number(index);
    if (step === undefined) throw invalidPath(path);
    if (steps.push(step) > MAX_VALUE_DEPTH) {
      throw new LimitError(`The path ${preview(path)} has more than ${MAX_VALUE_DEPTH} steps.`, {
        hint: 'Flatten the data.',
        limit: MAX_VALUE_DEPTH,
        actual: steps.length,
      });
    }
  } while (pattern.lastIndex < path.length);
  return steps;
}

function unquote(quoted: string | undefined): string | undefined {
  try {
    return quoted && (JSON.parse(quoted) as string);
  } catch {
    return undefined;
  }
}

function readStep(holder: unknown, step: Step): unknown {
  if (isMap(holder)) return holder.get(step);
  return isObject(holder) && Object.hasOwn(holder, step) ? Reflect.get(holder, step) : undefined;
}

function checkWritable(holder: unknown, step: Step, path: string, before: Step[]): asserts holder is object {
  const fits = Array.isArray(holder)
    ? INDEX.test(String(step))
    : isMap(holder) || typeTag(holder) === 'Object';
  if (!fits) {
    const place = before.length === 0 ? 'the value' : formatPath(before);
    const found = isObject(holder) && !Array.isArray(holder) ? `a ${typeTag(holder)}` : preview(holder);
    throw new ValidationError('INVALID_VALUE', `${preview(path)} cannot be written: ${place} is ${found}.`, {
      hint: 'Replace that value first, or write elsewhere.',
      path,
    });
  }
  const gap = Array.isArray(holder) ? Number(step) - holder.length : 0;
  if (gap > MAX_INDEX_GAP) {
    throw new LimitError(
      `${preview(path)} is ${gap} places past the end of its array, over the limit of ${MAX_INDEX_GAP}.`,
      { hint: `For a number that is a key, write ["${step}"].`, limit: MAX_INDEX_GAP, actual: gap },
    );
  }
}

function invalidPath(path: unknown): ValidationError {
  return invalidOption('path', 'one such as a.b[0].c, with an unusual key in quotes: a["b.c"]', path);
}

function isObject(value: unknown): value is object {
  return typeof value === 'object' && value !== null;
}

function isMap(value: unknown): value is Map<unknown, unknown> {
  return typeTag(value) === 'Map';
}
