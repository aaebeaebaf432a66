import { randomUUID } from 'node:crypto';
import { checkText } from '../../src/checks';
import { invalidOption, preview } from '../../src/errors';
import { typeTag } from '../../src/objects';
import { misuse } from './errors';
import type { HttpClientOptions, HttpRequest, RequestOptions } from './options';
import { addQuery, encodeFields, toEntries } from './url';

/** What every send of a call has in common: all but its `auth` and the work of hooks. */
export function buildRequest(
  method: string,
  url: URL,
  client: HttpClientOptions,
  call: RequestOptions,
  unitKey: string | undefined,
): HttpRequest {
  addQuery(url, client.query, call.query);
  const { body, type } = encodeBody(call);
  if (body !== undefined && (method === 'GET' || method === 'HEAD')) {
    throw misuse('body', `A ${method} request has no body.`, 'Give the values in "query".');
  }
  const headers = new Headers({ accept: 'application/json, */*;q=0.8', 'user-agent': 'execution-units' });
  if (type !== undefined) headers.set('content-type', type);
  for (const [name, values] of [client.headers, call.headers].flatMap((one) => toEntries(one, 'headers'))) {
    setHeader(headers, name, values.length === 0 ? undefined : values.join(', '));
  }
  const { idempotencyKey = false } = call;
  if (idempotencyKey !== false) {
    const key = idempotencyKey === true ? (unitKey ?? randomUUID()) : idempotencyKey;
    setHeader(headers, client.idempotencyHeader ?? 'idempotency-key', checkText(key, 'idempotencyKey'));
  }
  return { method, url, headers, body };
}

/** `Headers` quotes a value that it refuses, and takes some that the connection then does not. */
export function setHeader(headers: Headers, name: string, value: string | undefined): void {
  if (!/^[\w!#$%&'*+.^`|~-]+$/.test(name)) throw invalidOption('headers', 'valid header names', name);
  if (value === undefined) headers.delete(name);
  else if (/^[\t\x20-\x7e\x80-\xff]*$/.test(value.trim())) headers.set(name, value.trim());
  else {
    throw misuse(
      `headers.${name}`,
      `The header ${preview(name)} holds a line break, or another character that a header cannot carry.`,
      'Encode the value, for example with encodeURIComponent.',
    );
  }
}

function encodeBody({ json, form, body }: RequestOptions): { body: HttpRequest['body']; type?: string } {
  if ([json, form, body].filter((given) => given !== undefined).length > 1) {
    throw misuse('body', 'A request has one body.', 'Give one of "json", "form" and "body".');
  }
  if (json !== undefined) return { body: JSON.stringify(json, refuseLoss), type: 'application/json' };
  if (form !== undefined) {
    return { body: encodeFields(toEntries(form, 'form')), type: 'application/x-www-form-urlencoded' };
  }
  if (body === undefined) return { body };
  if (typeof body === 'string') return { body, type: 'text/plain; charset=utf-8' };
  if (typeTag(body) === 'Uint8Array') return { body, type: 'application/octet-stream' };
  throw invalidOption('body', 'text or a Uint8Array, or the value as "json" or "form"', body);
}

/** A unit's input may hold these, and `JSON.stringify` would send a Map or a Set as `{}`. */
function refuseLoss(key: string, value: unknown): unknown {
  const type = typeTag(value);
  if (!['Map', 'Set', 'BigInt'].includes(type)) return value;
  const place = key === '' ? '' : ` under ${preview(key)}`;
  throw misuse('json', `"json" holds a ${type}${place}, which JSON lacks.`, 'Convert it to plain data.');
}
