import type { StandardSchemaV1 } from '@standard-schema/spec';
import type { ExecutionContext } from './context';
import type { ExecutionHandler } from './handler';
import type { ExecutionResult } from './result';
import type { ExecutionUnit } from './unit';

/** Holds the stored form of a built unit, a chain or a batch. */
export const TEMPLATE: unique symbol = Symbol.for('execution-units.template');

/** What `defineChain` and `defineBatch` give. */
export interface Process<Data = unknown> {
  readonly name: string;
  readonly [TEMPLATE]: unknown;
  /** Never set: it only carries the type. */
  readonly '~data'?: Data;
}

/** Anything that can be run: a built unit, a handler, a chain, a batch, or a name. */
export type Target = string | ExecutionHandler | ExecutionUnit | Process;

type Unwrapped<Value> = Value extends ExecutionResult<infer Data> ? Data : Value;

export type DataReturned<Returned> = Unwrapped<Awaited<Returned>>;

/** The input that a caller gives to a target. */
export type InputOf<T> =
  T extends ExecutionUnit<infer Input>
    ? unknown extends Input
      ? unknown
      : Partial<Input> | undefined
    : T extends { execute(ctx: ExecutionContext<infer Input>): unknown }
      ? 'input' extends keyof T
        ? NonNullable<T['input']> extends StandardSchemaV1<infer Accepts, unknown>
          ? Accepts
          : Input
        : Input
      : unknown;

/** The type of `result.data` for a target. */
export type DataOf<T> =
  T extends ExecutionUnit<unknown, infer Data>
    ? Data
    : T extends { execute(ctx: never): infer Returned }
      ? DataReturned<Returned>
      : T extends Process<infer Data>
        ? Data
        : unknown;

/** The input may be left out only where the target needs none, or a `payload` stands in for it. */
export type CallArguments<T, Options> =
  undefined extends InputOf<T>
    ? [input?: InputOf<T>, options?: Options]
    : | [input: InputOf<T>, options?: Options]
      | [input: Partial<InputOf<T>> | undefined, options: Options & { payload: Partial<InputOf<T>> }];
