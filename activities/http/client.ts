import { setTimeout as sleep } from 'node:timers/promises';
import { currentContext } from '../../client/ambient';
import { ifGiven } from '../../src/checks';
import { compact } from '../../src/objects';
import { backoffAfter, type RetryPolicy } from '../../src/retry';
import { authHeader, hideCredentials, refuseUnboundCredentials } from './credentials';
import { HttpError, misuse } from './errors';
import {
  checkClientOptions,
  checkRequestOptions,
  type HttpAuth,
  type HttpClientOptions,
  type HttpRequest,
  type HttpResponse,
  type RequestOptions,
  resolveLimits,
} from './options';
import { buildRequest, setHeader } from './request';
import { readResponse } from './response';
import { type Exchange, send } from './transport';
import { parseUrl, resolveUrl } from './url';

/** `path` is appended to the base URL, or is a whole URL. A status outside 2xx throws an `HttpError`. */
interface Call {
  <Data>(
    path: string,
    options: RequestOptions<Data> & Required<Pick<RequestOptions<Data>, 'schema'>>,
  ): Promise<HttpResponse<Data>>;
  (path: string, options: RequestOptions & { as: 'text' }): Promise<HttpResponse<string>>;
  (path: string, options: RequestOptions & { as: 'bytes' }): Promise<HttpResponse<Buffer>>;
  (path: string, options?: RequestOptions): Promise<HttpResponse>;
}

const METHODS = ['get', 'head', 'options', 'post', 'put', 'patch', 'delete'] as const;

export type HttpClient = Readonly<Record<(typeof METHODS)[number], Call>>;

/** A client holds no connection of its own, so it costs little and needs no closing. */
export function createHttpClient(options: HttpClientOptions = {}): HttpClient {
  checkClientOptions(options);
  refuseUnboundCredentials(options);
  if (typeof options.auth !== 'function') ifGiven(options.auth, authHeader);
  const base = ifGiven(options.baseUrl, (text) => parseUrl(text, 'baseUrl'));
  if (base?.search) throw misuse('baseUrl', '"baseUrl" has a query.', 'Give it as "query".');
  const calls = METHODS.map((method) => [
    method,
    (path: string, call: RequestOptions = {}) => perform(method.toUpperCase(), path, call, options, base),
  ]);
  return Object.fromEntries(calls) as HttpClient;
}

async function perform(
  method: string,
  path: string,
  call: RequestOptions,
  client: HttpClientOptions,
  base: URL | undefined,
): Promise<HttpResponse> {
  checkRequestOptions(call);
  const ctx = currentContext();
  const { url, shown } = resolveUrl(base, path, call.params);
  const request = buildRequest(method, url, client, call, ctx?.idempotencyKey);
  const mayRepeat = Boolean(call.idempotencyKey) || (method !== 'POST' && method !== 'PATCH');
  const exchange: Exchange = {
    ...resolveLimits({ ...client, ...(mayRepeat ? {} : { retry: undefined }), ...compact(call) }),
    label: `${method} ${shown}`,
    signal: AbortSignal.any([ctx?.signal, call.signal].filter((signal) => signal !== undefined)),
    dispatcher: client.dispatcher,
  };
  const log = ctx?.log ?? client.logger;

  for (let sends = 1; ; sends++) {
    const started = performance.now();
    const facts = (): object => ({ method, url: shown, durationMs: Math.round(performance.now() - started) });
    try {
      const response = await sendOnce(request, call, client, exchange);
      log?.info({ ...facts(), status: response.status }, `${exchange.label} answered ${response.status}`);
      return response;
    } catch (error) {
      const known = error instanceof HttpError ? error : undefined;
      const fallback = `${exchange.label} was ${exchange.signal.aborted ? 'aborted' : 'not completed'}`;
      log?.warn({ ...facts(), ...compact({ status: known?.status }) }, known?.message ?? fallback);
      const wait = known && waitBeforeResend(known, sends, exchange.retry);
      if (wait === undefined) throw error;
      await sleep(wait, undefined, { signal: exchange.signal }).catch(() => exchange.signal.throwIfAborted());
    }
  }
}

async function sendOnce(
  shared: HttpRequest,
  call: RequestOptions,
  client: HttpClientOptions,
  exchange: Exchange,
): Promise<HttpResponse> {
  exchange.signal.throwIfAborted();
  const { auth: ownAuth, as, schema } = call;
  const request = { ...shared, url: new URL(shared.url), headers: new Headers(shared.headers) };
  const source = ownAuth ?? client.auth;
  const auth = typeof source === 'function' ? await source() : source;
  if (source !== undefined) setHeader(request.headers, ...authHeader(auth as HttpAuth));
  await client.beforeRequest?.(request);
  if (request.url.origin !== shared.url.origin) {
    throw misuse('beforeRequest', 'A hook moved the request to another origin.', 'Create a client for it.');
  }
  return readResponse(await send(request, exchange), {
    as,
    schema,
    exchange,
    hide: (text) => hideCredentials(text, request, auth, call),
    inspect: (response) => client.afterResponse?.(response, request),
  });
}

/** A `Retry-After` beyond the longest wait is left to the unit's retry, which waits without a worker's slot. */
function waitBeforeResend(error: HttpError, sends: number, policy: RetryPolicy): number | undefined {
  if (!error.retryable || sends >= policy.maxAttempts) return undefined;
  const wait = error.retryAfterMs ?? backoffAfter(sends, policy);
  return wait <= policy.maxInterval ? wait : undefined;
}
