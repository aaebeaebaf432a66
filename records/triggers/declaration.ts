import { checkBoolean, checkOneOf, checkText, ifGiven, rejectUnknownOptions } from '../../src/checks';
import { invalidOption, ValidationError } from '../../src/errors';
import { checkLength } from '../../src/limits';
import { isPlainObject, typeTag } from '../../src/objects';
import { RUN_OPTIONS } from '../../src/options';
import type { UnitTemplate } from '../../src/stored';
import { toTemplate } from '../../src/template';
import { unknownName } from '../errors';
import type { AnyTables } from '../sql/dialect';
import { TRIGGER_EVENTS, type TriggerEvent } from './events';
import type { TableTrigger } from './trigger-api';

export type AnyTrigger = TableTrigger<AnyTables, string>;

/** A trigger, checked and with its defaults. */
export interface DeclaredTrigger {
  name: string;
  table: string;
  events: TriggerEvent[];
  order: number;
  active: boolean;
  onError: 'abort' | 'log';
  capture: boolean;
  /** What it enqueues. */
  unit: UnitTemplate | undefined;
  code: AnyTrigger;
}

const FUNCTIONS = ['when', 'run', 'onConsecutiveRun'] as const;
const OPTIONS = [
  ...FUNCTIONS,
  'name',
  'table',
  'on',
  'order',
  'active',
  'onError',
  'enqueue',
  'options',
  'capture',
];

/** A trigger's name is part of the keys of its settings. */
const MAX_NAME_LENGTH = 150;

export function declareTriggers(triggers: unknown): DeclaredTrigger[] {
  if (!Array.isArray(triggers)) throw invalidOption('triggers', 'an array', triggers);
  const declared = triggers.map(declareTrigger);
  const repeated = declared.find(({ name }, index) => declared.findIndex((t) => t.name === name) < index);
  if (repeated) throw invalidOption('triggers', 'each trigger a name of its own', repeated.name);
  return declared;
}

function declareTrigger(code: AnyTrigger): DeclaredTrigger {
  if (typeTag(code) !== 'Object') throw invalidOption('triggers', 'triggers (of a class, instances)', code);
  // An instance of a class has fields of its own.
  const isLiteral: boolean = isPlainObject(code);
  if (isLiteral) rejectUnknownOptions(code, OPTIONS, 'a trigger');
  const name = checkLength(code.name, 'triggers.name', MAX_NAME_LENGTH);
  const path = (option: string): string => `triggers.${name}.${option}`;
  for (const option of FUNCTIONS) {
    const given: unknown = Reflect.get(code, option);
    if (given !== undefined && typeof given !== 'function')
      throw invalidOption(path(option), 'a function', given);
  }
  ifGiven(code.options, (options) => rejectUnknownOptions(options, RUN_OPTIONS, path('options')));
  const declared: DeclaredTrigger = {
    name,
    table: checkText(code.table, path('table')),
    events: [...new Set([code.on].flat())].map((event) => checkOneOf(event, path('on'), TRIGGER_EVENTS)),
    order: checkOrder(code.order ?? 100, path('order')),
    active: checkBoolean(code.active ?? true, path('active')),
    onError: checkOneOf(code.onError ?? 'abort', path('onError'), ['abort', 'log']),
    capture: checkBoolean(code.capture ?? false, path('capture')),
    unit: ifGiven(code.enqueue, (target) => toTemplate(target, undefined, code.options)),
    code,
  };
  const fault = findFault(declared);
  if (!fault) return declared;
  throw new ValidationError('INVALID_OPTION', `The trigger "${name}" ${fault[0]}.`, {
    hint: fault[1],
    path: `triggers.${name}`,
  });
}

function findFault({
  code,
  events,
  unit,
  capture,
}: DeclaredTrigger): [problem: string, hint: string] | undefined {
  if (events.length === 0) return ['has no event', 'Name one in "on", or give the domain class a hook.'];
  if (!unit === !code.run) return ['needs either "run" or "enqueue"', 'Give exactly one of them.'];
  if (!unit) {
    return capture || code.options
      ? ['has "capture" or "options", but no "enqueue"', 'Remove them.']
      : undefined;
  }
  if (events.some(isBefore)) return ['enqueues a unit before a write', 'Use an "after" event.'];
  if (unit.referenceId !== undefined)
    return ['would enqueue only one unit, ever', 'Remove the reference id.'];
  if (capture && code.when) {
    return ['has "when", which the database cannot apply to captured writes', 'Filter in the handler.'];
  }
  return undefined;
}

export function checkOrder(order: unknown, path: string): number {
  if (Number.isFinite(order)) return order as number;
  throw invalidOption(path, 'a number', order);
}

function isBefore(event: TriggerEvent): boolean {
  return event.startsWith('before');
}

export function checkTriggerName(triggers: readonly DeclaredTrigger[], name: string, path: string): void {
  const names = triggers.map((trigger) => trigger.name);
  if (!names.includes(name)) throw unknownName(name, 'a declared trigger', names, path);
}
