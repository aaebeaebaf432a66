import { Agent, type Dispatcher, fetch, type Response } from 'undici';
import { formatDuration } from '../../src/duration';
import { HttpError } from './errors';
import type { HttpRequest, Limits } from './options';
import { destinationOf } from './reroute';
import { isHttp } from './url';

export interface Exchange extends Limits {
  /** The call as messages show it, such as `GET https://host/accounts/{id}`. */
  label: string;
  signal: AbortSignal;
  dispatcher: Dispatcher | undefined;
}

export interface RawReply {
  status: number;
  statusText: string;
  headers: Headers;
  bytes: Buffer;
  /** Whether the body went on past the limit. */
  cut: boolean;
}

const MAX_REDIRECTS = 5;
const REDIRECTS = [301, 302, 303, 307, 308];
/** Any other header may be a credential, whatever its name. */
const FOR_ANY_ORIGIN = ['accept', 'accept-language', 'range', 'user-agent'];

// undici's own timeouts are off, since they would cut a longer `timeout` short.
const defaultAgent = new Agent({ headersTimeout: 0, bodyTimeout: 0 });

/** Sends a request, follows its redirects and reads the last body, all within the time limit. */
export async function send(request: HttpRequest, exchange: Exchange): Promise<RawReply> {
  const { label, timeout } = exchange;
  const deadline = new AbortController();
  const timer = setTimeout(() => deadline.abort(), timeout);
  try {
    return await follow(request, {
      ...exchange,
      signal: AbortSignal.any([exchange.signal, deadline.signal]),
    });
  } catch (error) {
    exchange.signal.throwIfAborted();
    if (error instanceof HttpError) throw error;
    if (deadline.signal.aborted) {
      throw new HttpError(
        'HTTP_TIMEOUT',
        `${label} took longer than its timeout of ${formatDuration(timeout)}.`,
      );
    }
    // fetch itself only says "fetch failed".
    const cause = ((error as Error).cause ?? error) as NodeJS.ErrnoException;
    throw new HttpError('HTTP_NETWORK', `${label} failed: ${cause.message || String(cause.code)}.`, {
      cause,
    });
  } finally {
    clearTimeout(timer);
  }
}

async function follow(first: HttpRequest, exchange: Exchange): Promise<RawReply> {
  for (let request = first, redirects = 0; ; redirects++) {
    const response = await fetch(destinationOf(request.url), {
      method: request.method,
      headers: [...request.headers],
      body: request.body,
      // fetch would carry a header such as X-Api-Key to another origin.
      redirect: 'manual',
      signal: exchange.signal,
      dispatcher: exchange.dispatcher ?? defaultAgent,
    });
    const { status, statusText } = response;
    const headers = new Headers([...response.headers]);
    const location = REDIRECTS.includes(status) ? headers.get('location') : null;
    if (location === null) {
      return { status, statusText, headers, ...(await readBody(response, exchange.maxResponseBytes)) };
    }
    await response.body?.cancel();
    const next =
      redirects < MAX_REDIRECTS ? redirected(request, status, location) : `more than ${MAX_REDIRECTS} times`;
    if (typeof next === 'string') {
      throw new HttpError('HTTP_REDIRECT', `${exchange.label} was redirected ${next}. Call the final URL.`, {
        response: { status, headers, data: undefined },
      });
    }
    request = next;
  }
}

/** The request that a redirect asks for, or why it is not sent. */
function redirected(request: HttpRequest, status: number, location: string): HttpRequest | string {
  const url = URL.canParse(location, request.url.href) ? new URL(location, request.url) : undefined;
  if (!url || !isHttp(url)) return 'to something that is not an HTTP URL';
  const becomesGet = status === 303 ? request.method !== 'HEAD' : status < 303 && request.method === 'POST';
  const body = becomesGet ? undefined : request.body;
  const leaves = url.origin !== request.url.origin;
  if (leaves && body !== undefined) return `to ${url.origin}, and a body is not sent to another origin`;
  const kept = [...request.headers].filter(([name]) =>
    leaves ? FOR_ANY_ORIGIN.includes(name) : !(becomesGet && name.startsWith('content-')),
  );
  return { method: becomesGet ? 'GET' : request.method, url, headers: new Headers(kept), body };
}

async function readBody(response: Response, limit: number): Promise<Pick<RawReply, 'bytes' | 'cut'>> {
  const chunks: Uint8Array[] = [];
  let size = 0;
  for await (const chunk of (response.body ?? []) as AsyncIterable<Uint8Array>) {
    chunks.push(chunk);
    size += chunk.length;
    if (size > limit) break;
  }
  return { bytes: Buffer.concat(chunks, Math.min(size, limit)), cut: size > limit };
}
