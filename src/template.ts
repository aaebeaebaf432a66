import { checkText, ifGiven, rejectUnknownOptions } from './checks';
import { invalidOption } from './errors';
import { describeHandler, isHandler } from './handler';
import { checkName } from './identity';
import { mergeInput } from './json';
import { checkLength, checkSize, MAX_VALUE_BYTES } from './limits';
import { compact } from './objects';
import { checkPlainOptions, mergeOptions, type RunOptions, UNIT_OPTIONS, type UnitOptions } from './options';
import type { StoredOptions, UnitSpec, UnitTemplate } from './stored';
import { type Target, TEMPLATE } from './target';
import { encodeValue } from './values';

/** The longest id that Postgres keeps. */
const MAX_PARENT_ID_LENGTH = 255;

/** Checks a call, and gives its stored form. A built unit loses its identity here: see `toSpec`. */
export function toTemplate(target: Target, input?: unknown, options: UnitOptions = {}): UnitTemplate {
  rejectUnknownOptions(options, UNIT_OPTIONS, 'a unit');
  const { id, uuid, correlationFrom, ...base } = templateOf(target) as Partial<UnitSpec> & UnitTemplate;
  const payload = mergeInput(base.input, encodeValue(options.payload, 'payload'));
  const merged = mergeInput(payload, encodeValue(input, 'input'));
  if (payload !== undefined) checkSize(merged, 'input', MAX_VALUE_BYTES);
  const parent = ifGiven(options.parent, checkParent);
  return compact({
    ...base,
    input: merged,
    label: ifGiven(options.name, (name) => checkText(name, 'name').slice(0, 255)) ?? base.label,
    referenceId: ifGiven(options.referenceId, (text) => checkLength(text, 'referenceId')) ?? base.referenceId,
    correlationId:
      ifGiven(options.correlationId, (text) => checkLength(text, 'correlationId')) ??
      base.correlationId ??
      parent?.correlationId,
    parentId: parent?.id ?? base.parentId,
    options: unlessEmpty(mergeOptions(base.options, storedOptions(options))),
  });
}

export function storedOptions(options: RunOptions): StoredOptions {
  const plain = checkPlainOptions(options);
  return options.finalizer === undefined ? plain : { ...plain, finalizer: toTemplate(options.finalizer) };
}

/** The stored form that a built unit, a chain or a batch carries. */
export function carriedTemplate(value: unknown): (UnitTemplate & Partial<UnitSpec>) | undefined {
  const carries = typeof value === 'object' && value !== null && TEMPLATE in value;
  return carries ? (value[TEMPLATE] as UnitTemplate) : undefined;
}

export function isTarget(value: unknown): value is Target {
  return typeof value === 'string' || isHandler(value) || carriedTemplate(value) !== undefined;
}

function templateOf(target: unknown): UnitTemplate {
  if (typeof target === 'string') return { handler: checkName(target, 'handler') };
  const carried = carriedTemplate(target);
  if (carried) return carried;
  if (!isHandler(target)) {
    const expected = 'a handler (of a class, an instance), a built unit, a chain, a batch or the name of one';
    throw invalidOption('target', expected, target);
  }
  const { name, defaults, inline } = describeHandler(target);
  return { handler: name, defaults: unlessEmpty(defaults), inline: inline || undefined };
}

function checkParent(parent: UnitOptions['parent'] | null): { id: string; correlationId?: string } {
  if (typeof parent !== 'object') return { id: checkLength(parent, 'parent', MAX_PARENT_ID_LENGTH) };
  const { id, correlationId } = parent ?? {};
  return {
    id: checkLength(id, 'parent.id', MAX_PARENT_ID_LENGTH),
    // A built parent that still awaits its own lookup has only a provisional correlation id.
    correlationId: carriedTemplate(parent)?.correlationFrom
      ? undefined
      : checkLength(correlationId, 'parent.correlationId'),
  };
}

export function unlessEmpty<Value extends object>(value: Value | undefined): Value | undefined {
  return value && Object.keys(value).length > 0 ? value : undefined;
}
