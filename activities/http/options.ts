import type { StandardSchemaV1 } from '@standard-schema/spec';
import type { Logger } from 'pino';
import type { Dispatcher } from 'undici';
import { LONGEST_TIMEOUT } from '../../client/long-timer';
import { checkInteger, checkOneOf, ifGiven, rejectUnknownOptions } from '../../src/checks';
import { type Duration, parsePositiveDuration } from '../../src/duration';
import { invalidOption } from '../../src/errors';
import { checkRetry, type RetryOptions, type RetryPolicy, retryPolicy } from '../../src/retry';
import { checkSchema } from '../../src/schema';

export type Scalar = string | number | bigint | boolean | Date;

/** A list repeats its name. `undefined` and `null` are left out, and remove a default of that name. */
export type Fields = Readonly<Record<string, Scalar | readonly Scalar[] | null | undefined>>;

export type HttpAuth =
  { bearer: string } | { username: string; password: string } | { header: string; value: string };

/** A request as it is about to be sent. A hook may change its headers, query and body. */
export interface HttpRequest {
  readonly method: string;
  readonly url: URL;
  readonly headers: Headers;
  body: string | Uint8Array | undefined;
}

export interface HttpResponse<Data = unknown> {
  readonly status: number;
  readonly headers: Headers;
  /** Parsed JSON, text or bytes. `undefined` for an empty body, unless text or bytes were asked for. */
  data: Data;
}

/** What a client gives defaults for, and a call may override. */
interface SharedOptions {
  headers?: Fields;
  query?: Fields;
  /** A function is asked before each send, so that it can renew a token. */
  auth?: HttpAuth | (() => HttpAuth | Promise<HttpAuth>);
  /** The limit on one send, with its redirects and its body. @default '30s' */
  timeout?: Duration;
  /** Of the body, once decompressed. @default 10 MiB */
  maxResponseBytes?: number;
  /**
   * Sends a failed request again, from 250 ms up to 10 s apart. A client's `retry` leaves out POST and PATCH
   * calls that have no `idempotencyKey`. @default one send
   */
  retry?: RetryOptions;
}

export interface HttpClientOptions extends SharedOptions {
  /** Paths are appended to it, and the client calls no other origin. Credentials need it. */
  baseUrl?: string;
  /** @default 'Idempotency-Key' */
  idempotencyHeader?: string;
  /** Runs before each send. */
  beforeRequest?: (request: HttpRequest) => void | Promise<void>;
  /** Runs for each reply, of any status, before the status and the schema are checked. */
  afterResponse?: (response: HttpResponse, request: HttpRequest) => void | Promise<void>;
  /** For calls outside a handler. Inside one, they go to `ctx.log`. */
  logger?: Pick<Logger, 'info' | 'warn'>;
  /** An undici dispatcher, for a proxy or client certificates. */
  dispatcher?: Dispatcher;
}

export interface RequestOptions<Data = unknown> extends SharedOptions {
  /** Fills each `{name}` of the path, encoded. */
  params?: Readonly<Record<string, Scalar>>;
  json?: unknown;
  /** Sent as `application/x-www-form-urlencoded`. */
  form?: Fields;
  /** Text or bytes, sent as they are. */
  body?: string | Uint8Array;
  /** How to read the reply. @default JSON with a `schema`, else by the reply's content type */
  as?: 'json' | 'text' | 'bytes';
  /** Any Standard Schema. A reply that fails it is a final error. */
  schema?: StandardSchemaV1<unknown, Data>;
  /** `true` sends `ctx.idempotencyKey`, or outside a handler a new key. Text is sent as it is. */
  idempotencyKey?: boolean | string;
  signal?: AbortSignal;
}

export interface Limits {
  timeout: number;
  maxResponseBytes: number;
  retry: RetryPolicy;
}

const SHARED = ['headers', 'query', 'auth', 'timeout', 'maxResponseBytes', 'retry'];
const HOOKS = ['beforeRequest', 'afterResponse'] as const;
const OF_CLIENT = [...SHARED, ...HOOKS, 'baseUrl', 'idempotencyHeader', 'logger', 'dispatcher'];
const OF_REQUEST = [...SHARED, 'params', 'json', 'form', 'body', 'as', 'schema', 'idempotencyKey', 'signal'];

export function checkClientOptions(options: HttpClientOptions): void {
  rejectUnknownOptions(options, OF_CLIENT, 'createHttpClient');
  for (const name of HOOKS) {
    const hook: unknown = options[name];
    if (hook !== undefined && typeof hook !== 'function') throw invalidOption(name, 'a function', hook);
  }
  resolveLimits(options);
}

export function checkRequestOptions(options: RequestOptions): void {
  rejectUnknownOptions(options, OF_REQUEST, 'an HTTP request');
  ifGiven(options.as, (as) => checkOneOf(as, 'as', ['json', 'text', 'bytes']));
  ifGiven(options.schema, (schema) => checkSchema(schema, 'schema'));
}

export function resolveLimits({
  timeout = '30s',
  maxResponseBytes = 10 * 1024 * 1024,
  retry = { maxAttempts: 1 },
}: SharedOptions): Limits {
  const {
    initialInterval = 250,
    maxInterval = Math.max(initialInterval, 10_000),
    ...rest
  } = checkRetry(retry);
  return {
    timeout: Math.min(parsePositiveDuration(timeout, 'timeout'), LONGEST_TIMEOUT),
    maxResponseBytes: checkInteger(maxResponseBytes, 'maxResponseBytes', 0),
    retry: retryPolicy({ ...rest, initialInterval, maxInterval: Math.min(maxInterval, LONGEST_TIMEOUT) }),
  };
}
