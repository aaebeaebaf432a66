import type { Logger } from 'pino';
import type { ExecutionClient } from './client-api';
import type { UnitOptions } from './options';
import type { ExecutionResult } from './result';
import type { SettingsReader } from './settings';
import type { CallArguments, InputOf, Target } from './target';

export interface UnitIdentity {
  readonly id: string;
  readonly name: string;
  readonly correlationId: string;
  readonly parentId?: string;
  readonly referenceId?: string;
}

/** What a handler is given for one attempt. */
export interface ExecutionContext<Input = unknown> {
  /** This attempt's own copy of the input, after the handler's schema. */
  readonly input: Input;
  readonly unit: UnitIdentity;
  /** Counted from 1. */
  readonly attempt: number;
  /** The same in every attempt, and new on a rerun. Send it to services that must not act twice. */
  readonly idempotencyKey: string;
  /** Aborted when the unit is cancelled, the attempt times out or the worker must stop. */
  readonly signal: AbortSignal;
  /** Lines go to the worker's logger and are stored with the unit. */
  readonly log: Logger;
  /** Read from the worker's cache, with no round trip. */
  readonly settings: SettingsReader;
  readonly client: ExecutionClient;
  /** In a finalizer, how its parent ended. */
  readonly outcome: ExecutionResult | undefined;

  /** Reads the input by a path such as `a.b[0].c`. */
  get(this: void, path: string): unknown;
  get<Value>(this: void, path: string, fallback: Value): Value;
  /** Writes to this attempt's copy of the input, creating what is missing on the way. */
  put(this: void, path: string, value: unknown): void;
  putAll(this: void, values: Readonly<Record<string, unknown>> | ReadonlyMap<string, unknown>): void;
  /** The input with what was put, as a plain object. */
  toMap(this: void): Record<string, unknown>;

  /** Shows a small value, such as a percentage, in the unit's record. */
  progress(this: void, value: unknown): void;
  /** Runs `work`, and stores how long it took under `name`. */
  measure<Value>(this: void, name: string, work: () => Value): Value;
  /** Asks for a child unit. It starts exactly once, and only if this attempt succeeds. */
  spawn<T extends Target>(this: void, target: T, ...call: CallArguments<T, UnitOptions>): UnitIdentity;
  /** Asks for a child unit that runs once after this unit, however that ends. */
  attachFinalizer<T extends Target>(this: void, target: T, input?: InputOf<T>): void;
}
