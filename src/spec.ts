import { customAlphabet } from 'nanoid';
import { idForReference } from './identity';
import { checkSize, MAX_MESSAGE_BYTES } from './limits';
import { compact } from './objects';
import type { UnitOptions } from './options';
import type { UnitSpec, UnitTemplate } from './stored';
import type { Target } from './target';
import { carriedTemplate, toTemplate } from './template';

// Without "-", so that no id looks like a flag on a command line.
const newId = customAlphabet('0123456789ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz', 21);

/** Checks a call, and gives the unit that it asks for. A built unit keeps its id and name. */
export function toSpec(target: Target, input?: unknown, options: UnitOptions = {}): UnitSpec {
  const template = toTemplate(target, input, options);
  const built = carriedTemplate(target);
  const parentLookup = carriedTemplate(options.parent)?.correlationFrom;
  const lookup = options.parent === undefined ? built?.correlationFrom : (parentLookup ?? template.parentId);
  return compact({
    ...identify(template, built),
    correlationFrom: template.correlationId === undefined ? lookup : undefined,
  });
}

export function identify(template: UnitTemplate, known?: Partial<Pick<UnitSpec, 'id' | 'uuid'>>): UnitSpec {
  if (template.plan ?? template.options?.finalizer) {
    checkSize(template, "the unit's input, steps and finalizer together", MAX_MESSAGE_BYTES);
  }
  const id =
    template.referenceId === undefined ? (known?.id ?? newId()) : idForReference(template.referenceId);
  return { ...template, id, uuid: known?.uuid ?? crypto.randomUUID() };
}
