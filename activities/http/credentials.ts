import { checkText } from '../../src/checks';
import { isPlainObject } from '../../src/objects';
import { misuse } from './errors';
import type { HttpAuth, HttpClientOptions, HttpRequest, RequestOptions } from './options';
import { encode } from './url';

const CREDENTIAL_NAME = /auth|key|token|secret|passw|cookie|signature|session/i;

/** Narrower, since JSON is full of names such as "author" and "key", whose values a message should keep. */
const CREDENTIAL_FIELD = /token|secret|passw|(api|access|private).?key/i;

/** Hiding anything shorter would garble messages, and protect nothing. */
const SHORTEST_SECRET = 4;

export function authHeader(auth: HttpAuth): [name: string, value: string] {
  const shape = isPlainObject(auth) ? Object.keys(auth).sort().join() : '';
  const { bearer, username, password, header, value } = (shape ? auth : {}) as Record<string, unknown>;
  if (shape === 'bearer') return ['authorization', `Bearer ${checkText(bearer, 'auth.bearer').trim()}`];
  if (shape === 'header,value') return [checkText(header, 'auth.header'), checkText(value, 'auth.value')];
  if (shape === 'password,username' && typeof username === 'string' && typeof password === 'string') {
    return ['authorization', `Basic ${Buffer.from(`${username}:${password}`).toString('base64')}`];
  }
  throw misuse(
    'auth',
    '"auth" has none of the known forms.',
    'Give { bearer }, { username, password } or { header, value }, all as text.',
  );
}

/** Without a base URL, a client's credentials would go to whichever origin a call names. */
export function refuseUnboundCredentials({ baseUrl, auth, headers, query }: HttpClientOptions): void {
  if (baseUrl !== undefined) return;
  const name = auth ? 'auth' : Object.keys({ ...headers, ...query }).find((key) => CREDENTIAL_NAME.test(key));
  if (name === undefined) return;
  throw misuse(
    'baseUrl',
    `A client with "${name}" needs a "baseUrl", the one origin that may get its credentials.`,
    'Add it, or give the credentials with each call.',
  );
}

/** Services quote a credential that they refuse. This takes the request's own out of such text. */
export function hideCredentials(
  text: string,
  request: HttpRequest,
  auth: HttpAuth | undefined,
  { params = {}, json }: RequestOptions,
): string {
  const form = request.headers.get('content-type')?.includes('urlencoded') ? String(request.body) : '';
  const named = [
    ...request.headers,
    ...request.url.searchParams,
    ...new URLSearchParams(form),
    ...Object.entries(params),
  ]
    .filter(([name]) => CREDENTIAL_NAME.test(name))
    .map(([, value]) => String(value).replace(/^(Bearer|Basic|Token) /i, ''));
  const { header, ...given } = (auth ?? {}) as Record<string, string>;
  return [...new Set([...named, ...Object.values(given), ...credentialsIn(json)])]
    .filter((secret) => secret.length >= SHORTEST_SECRET)
    .flatMap((secret) => [secret, JSON.stringify(secret).slice(1, -1), encode(secret)])
    .sort((a, b) => b.length - a.length)
    .reduce((hidden, secret) => hidden.replaceAll(secret, '[hidden]'), text);
}

function credentialsIn(json: unknown): string[] {
  const found: string[] = [];
  JSON.stringify(json, (name, value: unknown) => {
    if (typeof value === 'string' && CREDENTIAL_FIELD.test(name)) found.push(value);
    return value;
  });
  return found;
}
