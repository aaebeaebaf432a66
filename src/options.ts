import { checkBoolean, checkInteger, checkOneOf, ifGiven } from './checks';
import { type Duration, type Instant, parseDuration, parseInstant, parsePositiveDuration } from './duration';
import { checkName } from './identity';
import { checkLength, MAX_DESCRIPTION_LENGTH } from './limits';
import { compact } from './objects';
import { checkRetry, type RetryOptions } from './retry';
import type { StoredOptions } from './stored';
import type { Target } from './target';

export const ExecutionMode = {
  /** `execute` waits for the unit's end. */
  SYNCHRONOUS: 'synchronous',
  /** `execute` returns once the unit is stored. */
  ASYNCHRONOUS: 'asynchronous',
} as const;
export type ExecutionMode = (typeof ExecutionMode)[keyof typeof ExecutionMode];

/** The options that say how a unit runs. A handler may give defaults for each. */
export interface RunOptions {
  description?: string;
  /** @default 'synchronous' */
  mode?: ExecutionMode;
  /** From 0 up; lower runs first. Across a queue the bands are 0, 1-2, 3-5, 6-10 and above. @default 5 */
  priority?: number;
  /** The input, or what a call's input is merged over. */
  payload?: unknown;
  /** Start no earlier than this. */
  skipUntil?: Instant;
  /** Start no earlier than this long after the submit. */
  delay?: Duration;
  /** Start only after `release`. */
  onHold?: boolean;
  retry?: RetryOptions;
  /** The limit on one attempt. @default '10m' */
  timeout?: Duration;
  /** How long a silent worker is trusted. The library heartbeats for the handler. @default '30s' */
  heartbeatTimeout?: Duration;
  /** Runs once after success, failure or cancellation, with `ctx.outcome`. */
  finalizer?: Target;
  /** End only after the follow-ups, and fail if one of them did. */
  waitForChildren?: boolean;
  /** With `false` the handler's data never leaves the worker. @default true */
  storeResult?: boolean;
  taskQueue?: string;
}

export interface UnitOptions extends RunOptions {
  /** The unit is named `<name>_<UUID>`. @default the handler's name */
  name?: string;
  /** One unit exists per reference id; a second submit gets the first unit. */
  referenceId?: string;
  /** @default the parent's, else a new UUID */
  correlationId?: string;
  /** A built unit, a handle, a record or an id. */
  parent?: string | { readonly id: string; readonly correlationId: string };
}

export const RUN_OPTIONS = [
  'description',
  'mode',
  'priority',
  'payload',
  'skipUntil',
  'delay',
  'onHold',
  'retry',
  'timeout',
  'heartbeatTimeout',
  'finalizer',
  'waitForChildren',
  'storeResult',
  'taskQueue',
] as const satisfies readonly (keyof RunOptions)[];

export const UNIT_OPTIONS = [...RUN_OPTIONS, 'name', 'referenceId', 'correlationId', 'parent'] as const;

export const DEFAULT_TASK_QUEUE = 'execution-units';
export const DEFAULT_TIMEOUT = 600_000;
export const DEFAULT_HEARTBEAT_TIMEOUT = 30_000;

/** Checks the options that are plain values, and gives their stored form. */
export function checkPlainOptions(options: Omit<RunOptions, 'finalizer'>): StoredOptions {
  return compact({
    description: ifGiven(options.description, (text) =>
      text === '' ? undefined : checkLength(text, 'description', MAX_DESCRIPTION_LENGTH),
    ),
    mode: ifGiven(options.mode, (mode) => checkOneOf(mode, 'mode', Object.values(ExecutionMode))),
    priority: ifGiven(options.priority, (priority) => checkInteger(priority, 'priority', 0)),
    skipUntil: ifGiven(options.skipUntil, (when) => parseInstant(when, 'skipUntil').toISOString()),
    delay: ifGiven(options.delay, (delay) => parseDuration(delay, 'delay')),
    onHold: ifGiven(options.onHold, (flag) => checkBoolean(flag, 'onHold')),
    retry: ifGiven(options.retry, checkRetry),
    timeout: ifGiven(options.timeout, (timeout) => parsePositiveDuration(timeout, 'timeout')),
    heartbeatTimeout: ifGiven(options.heartbeatTimeout, (d) => parsePositiveDuration(d, 'heartbeatTimeout')),
    waitForChildren: ifGiven(options.waitForChildren, (flag) => checkBoolean(flag, 'waitForChildren')),
    storeResult: ifGiven(options.storeResult, (flag) => checkBoolean(flag, 'storeResult')),
    taskQueue: ifGiven(options.taskQueue, (queue) => checkName(queue, 'taskQueue')),
  });
}

/** Later layers win. Retry settings merge field by field. */
export function mergeOptions(...layers: (StoredOptions | undefined)[]): StoredOptions {
  return layers.reduce<StoredOptions>((merged, layer = {}) => {
    const retry = merged.retry && layer.retry ? { retry: { ...merged.retry, ...layer.retry } } : {};
    return { ...merged, ...layer, ...retry };
  }, {});
}

/** Which setting wins: an operator's override, then the call, then the handler's defaults. */
export function effectiveOptions(
  unit: Partial<Record<'defaults' | 'options' | 'override', StoredOptions>>,
): StoredOptions {
  return mergeOptions(unit.defaults, unit.options, unit.override);
}

/** When a unit submitted at `submittedAt` may start, if it has to wait at all. */
export function dueTime({ skipUntil, delay }: StoredOptions, submittedAt: number): number | undefined {
  if (skipUntil === undefined && !delay) return undefined;
  return Math.max(skipUntil === undefined ? 0 : Date.parse(skipUntil), delay ? submittedAt + delay : 0);
}
