import type { Logger } from 'pino';
import { checkInteger, checkText } from '../src/checks';
import type { ExecutionClient } from '../src/client-api';
import type { ExecutionContext, UnitIdentity } from '../src/context';
import { ExecutionUnitsError } from '../src/errors';
import { identityOf } from '../src/indexing';
import { checkSize, MAX_MESSAGE_BYTES } from '../src/limits';
import { isPlainObject, setOwn, typeTag } from '../src/objects';
import type { UnitOptions } from '../src/options';
import { readPath, writePath } from '../src/path';
import { ExecutionResult } from '../src/result';
import type { SettingsReader } from '../src/settings';
import { toSpec } from '../src/spec';
import type { StoredOutcome, UnitSpec } from '../src/stored';
import type { Target } from '../src/target';
import { toTemplate } from '../src/template';
import { decodeValue, encodeValue } from '../src/values';
import { attemptLogger } from './attempt-log';
import type { Recorder } from './recorder';

/** What a context is made from, beside the input and the signal. */
export interface Surroundings {
  unit: UnitIdentity;
  idempotencyKey: string;
  outcome?: StoredOutcome;
  recorder: Recorder;
  /** The host's logger, bound to the unit. It is made only if the handler logs. */
  logger: () => Logger;
  settings: SettingsReader;
  client: ExecutionClient;
  /** Applies stored definitions to a follow-up. */
  resolve?: (spec: UnitSpec) => UnitSpec;
}

const MAX_PROGRESS_BYTES = 16 * 1024;
const MAX_FINALIZERS = 100;

const refusals = new WeakSet<object>();

/** Whether the context threw this at a call that another attempt would only repeat. */
export function isRefusal(thrown: unknown): boolean {
  return typeof thrown === 'object' && thrown !== null && refusals.has(thrown);
}

/** Marks what `call` refuses, so that the unit fails once. */
export function refusing<Value>(call: () => Value): Value {
  try {
    return call();
  } catch (error) {
    if (error instanceof ExecutionUnitsError) refusals.add(error);
    throw error;
  }
}

/** Its methods need no `this`, so a handler can take them apart: `execute({ input, spawn })`. */
export function createContext(
  input: unknown,
  signal: AbortSignal,
  surroundings: Surroundings,
): ExecutionContext {
  const { unit, recorder, outcome, resolve = (spec: UnitSpec) => spec } = surroundings;
  const values = typeof input === 'object' && input !== null ? input : {};
  let log: Logger | undefined;

  return {
    input,
    signal,
    unit,
    attempt: recorder.attempt,
    idempotencyKey: surroundings.idempotencyKey,
    settings: surroundings.settings,
    client: surroundings.client,
    outcome: outcome && new ExecutionResult({ ...outcome, data: decodeValue(outcome.data) }),

    get log() {
      return (log ??= attemptLogger(surroundings.logger(), (line) => recorder.addLine(line)));
    },

    get(path: string, fallback?: unknown) {
      const value = readPath(values, path);
      return value === undefined ? fallback : value;
    },

    put: (path, value) => writePath(values, path, value),

    putAll(more) {
      const entries = typeTag(more) === 'Map' ? (more as ReadonlyMap<string, unknown>) : Object.entries(more);
      for (const [key, value] of entries) setOwn(values, key, value);
    },

    toMap: () => (isPlainObject(values) ? { ...values } : Object.fromEntries(Object.entries(values))),

    progress(value) {
      const isFirst = recorder.progress === undefined;
      recorder.progress = refusing(() => {
        const encoded = encodeValue(value, 'progress');
        checkSize(encoded, 'progress', MAX_PROGRESS_BYTES);
        return encoded;
      });
      if (isFirst) recorder.onUrgentChange?.();
    },

    measure<Value>(name: string, work: () => Value): Value {
      refusing(() => checkText(name, 'name'));
      return timed(work, (milliseconds) => recorder.addTiming(name, milliseconds));
    },

    spawn(target: Target, ...[childInput, options]: [unknown?, UnitOptions?]) {
      const spec = refusing(() => resolve(toSpec(target, childInput, options)));
      const child = {
        ...spec,
        parentId: spec.parentId ?? unit.id,
        correlationId: spec.correlationId ?? unit.correlationId,
      };
      // The workflow adds the links again, so that they need not travel with each of thousands of children.
      recorder.followUps.push(spec);
      return identityOf(child);
    },

    attachFinalizer(target, finalizerInput) {
      refusing(() => {
        const finalizer = toTemplate(target, finalizerInput);
        checkInteger(recorder.finalizers.length + 1, 'the number of finalizers', 1, MAX_FINALIZERS);
        checkSize([...recorder.finalizers, finalizer], 'the attached finalizers together', MAX_MESSAGE_BYTES);
        recorder.finalizers.push(finalizer);
      });
      recorder.onUrgentChange?.();
    },
  };
}

/** Times work that may or may not be asynchronous, also when it fails. */
function timed<Value>(work: () => Value, record: (milliseconds: number) => void): Value {
  const start = performance.now();
  const stop = (): void => record(performance.now() - start);
  let isPending = false;
  try {
    const value = work();
    isPending = typeof (value as Partial<PromiseLike<unknown>> | undefined)?.then === 'function';
    return isPending ? (Promise.resolve(value).finally(stop) as Value) : value;
  } finally {
    if (!isPending) stop();
  }
}
