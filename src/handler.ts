import type { StandardSchemaV1 } from '@standard-schema/spec';
import { checkBoolean, ifGiven, rejectUnknownOptions } from './checks';
import type { ExecutionContext } from './context';
import { invalidOption } from './errors';
import { checkSubscriptions, type StoredSubscription, type Subscription } from './events';
import { checkName } from './identity';
import type { Json } from './json';
import { isPlainObject, pick } from './objects';
import { RUN_OPTIONS, type RunOptions } from './options';
import type { ExecutionResult } from './result';
import { checkSchema } from './schema';
import type { StoredOptions } from './stored';
import type { DataReturned } from './target';
import { storedOptions } from './template';
import { checkLimits, type ConcurrencyLimit, type RateLimit, type StoredLimits } from './throttle';
import { encodeValue } from './values';

export type HandlerReturn<Data> = Data | ExecutionResult<Data>;

/** What a handler declares beside its code. The run options are defaults for its units. */
export interface HandlerOptions<Input = unknown, Accepts = Input> extends RunOptions {
  /** Any Standard Schema. Input that fails it fails the unit once, and the handler is not called. */
  input?: StandardSchemaV1<Accepts, Input>;
  /** The event types that the handler subscribes to. */
  on?: Subscription | readonly Subscription[];
  concurrency?: ConcurrencyLimit<Input>;
  rateLimit?: RateLimit<Input>;
  /** Run as a local activity, at about half the cost. Only for short work that is safe to repeat. */
  inline?: boolean;
}

/** Business logic. One instance serves many units at once, so keep per-run data out of its fields. */
export interface ExecutionHandler<Input = unknown, Data = unknown, Accepts = Input> extends HandlerOptions<
  Input,
  Accepts
> {
  /** Stored with every unit. @default the name of the class */
  readonly name?: string;
  execute(ctx: ExecutionContext<Input>): HandlerReturn<Data> | Promise<HandlerReturn<Data>>;
}

export interface HandlerDefinition<Input, Returned, Accepts = Input> extends HandlerOptions<Input, Accepts> {
  name: string;
  execute(ctx: ExecutionContext<Input>): Returned;
}

/** What `defineHandler` gives. `Accepts` is the input before the schema, and `Input` after it. */
export interface Handler<Input = unknown, Data = unknown, Accepts = Input> extends ExecutionHandler<
  Input,
  Data,
  Accepts
> {
  readonly name: string;
}

export function defineHandler<Input = unknown, Returned = unknown, Accepts = Input>(
  definition: HandlerDefinition<Input, Returned, Accepts>,
): Handler<Input, DataReturned<Returned>, Accepts> {
  if (typeof definition !== 'object') {
    throw invalidOption('handler', 'one object, as in defineHandler({ name, execute })', definition);
  }
  const handler = Object.freeze({ ...definition }) as Handler<Input, DataReturned<Returned>, Accepts>;
  describeHandler(handler);
  return handler;
}

/** A handler's declarations, checked and in their stored form. */
export interface HandlerFacts {
  name: string;
  defaults: StoredOptions;
  payload: Json | undefined;
  inline: boolean;
  limits: StoredLimits;
  subscriptions: StoredSubscription[];
}

const HANDLER_OPTIONS = [
  ...RUN_OPTIONS,
  'name',
  'input',
  'execute',
  'on',
  'concurrency',
  'rateLimit',
  'inline',
];

const described = new WeakMap<ExecutionHandler, HandlerFacts>();

export function isHandler(value: unknown): value is ExecutionHandler {
  return (
    typeof value === 'object' && value !== null && 'execute' in value && typeof value.execute === 'function'
  );
}

export function describeHandler(handler: ExecutionHandler): HandlerFacts {
  const facts = described.get(handler) ?? checkHandler(handler);
  described.set(handler, facts);
  return facts;
}

function checkHandler(handler: ExecutionHandler): HandlerFacts {
  // An instance of a class has fields of its own, which are none of our business.
  const isLiteral: boolean = isPlainObject(handler);
  if (isLiteral) rejectUnknownOptions(handler, HANDLER_OPTIONS, 'a handler');
  const { execute } = handler as { execute?: unknown };
  if (typeof execute !== 'function') throw invalidOption('execute', 'a function', execute);
  ifGiven(handler.input, (schema) => checkSchema(schema, 'input'));
  return {
    name: checkName(handler.name ?? (isLiteral ? undefined : handler.constructor.name), 'name'),
    defaults: storedOptions(pick(handler, RUN_OPTIONS)),
    payload: encodeValue(handler.payload, 'payload'),
    inline: checkBoolean(handler.inline ?? false, 'inline'),
    limits: checkLimits(handler),
    subscriptions: checkSubscriptions(handler.on),
  };
}
