import { readFile } from 'node:fs/promises';
import {
  createLocalJWKSet,
  createRemoteJWKSet,
  errors,
  type JSONWebKeySet,
  type JWTPayload,
  jwtVerify,
  type JWTVerifyGetKey,
} from 'jose';
import { checkText, ifGiven, rejectUnknownOptions } from '../src/checks';
import { invalidOption } from '../src/errors';
import { HttpError } from './http-error';
import { isLoopback } from './origins';

export interface DashboardUser {
  /** Logged with each action, and stored with each change to a setting or switch. */
  name: string;
  /** A reader sees everything and changes nothing; an admin can act. */
  role: 'reader' | 'admin';
}

/** Tells who sent a request, by its cookies or headers. Nobody means 401. */
export type AuthFunction = (
  request: Request,
) => DashboardUser | null | undefined | Promise<DashboardUser | null | undefined>;

/** Bearer tokens with Temporal's `permissions` claim, such as `["default:read"]`. */
export interface JwtAuth {
  /** Where the public keys are: an `https:`, `http:` or `file:` URL. */
  jwksUrl: string;
  /** If given, the token's `aud` must hold it. */
  audience?: string;
  /** If given, the token's `iss` must equal it. */
  issuer?: string;
}

export interface Authenticator {
  kind: 'none' | 'token' | 'host';
  identify(request: Request): Promise<DashboardUser>;
}

export function createAuthenticator(
  auth: JwtAuth | AuthFunction | undefined,
  namespace: string,
): Authenticator {
  if (auth === undefined) return { kind: 'none', identify: (request) => Promise.resolve(localUser(request)) };
  if (typeof auth === 'function') return { kind: 'host', identify: (request) => askHost(auth, request) };
  return { kind: 'token', identify: tokenChecker(auth, namespace) };
}

/** A page elsewhere can point its own name at 127.0.0.1, but it cannot change the Host that is sent. */
function localUser(request: Request): DashboardUser {
  if (isLoopback(new URL(request.url).hostname)) return { name: 'local', role: 'admin' };
  const message =
    'With no auth, the dashboard answers only as localhost. Open it by that name, or set "auth".';
  throw new HttpError(403, 'WRONG_HOST', message);
}

async function askHost(auth: AuthFunction, request: Request): Promise<DashboardUser> {
  // A copy without the body, which the route has yet to read.
  const user = await auth(new Request(request.url, { method: request.method, headers: request.headers }));
  if (!user) throw unauthenticated('You are not signed in. Sign in to the application, then reload.');
  const { name, role } = user as { name?: unknown; role?: unknown };
  if (typeof name === 'string' && name !== '' && (role === 'reader' || role === 'admin'))
    return { name, role };
  throw new TypeError(`The "auth" function must give { name, role: 'reader' | 'admin' }, or nothing.`);
}

/** The kinds of signature that Temporal accepts. */
const ALGORITHMS = ['RS256', 'RS384', 'RS512', 'ES256', 'ES384', 'ES512'];

function tokenChecker(auth: JwtAuth, namespace: string): Authenticator['identify'] {
  rejectUnknownOptions(auth, ['jwksUrl', 'audience', 'issuer'], 'auth');
  const keys = keySource(auth.jwksUrl);
  const rules = {
    algorithms: ALGORITHMS,
    // Nothing here can revoke a token, so one that never expires would serve whoever finds it.
    requiredClaims: ['exp'],
    audience: ifGiven(auth.audience, (text) => checkText(text, 'auth.audience')),
    issuer: ifGiven(auth.issuer, (text) => checkText(text, 'auth.issuer')),
  };
  return async (request) => {
    const token = /^Bearer +(\S+)$/i.exec(request.headers.get('authorization') ?? '')?.[1];
    if (token === undefined) throw unauthenticated('A token is needed. Send "Authorization: Bearer <JWT>".');
    const { payload } = await jwtVerify(token, keys, rules).catch((error: unknown) => {
      throw error instanceof HttpError ? error : unauthenticated(whyRefused(error));
    });
    return userOf(payload, namespace);
  };
}

function whyRefused(error: unknown): string {
  if (error instanceof errors.JWTExpired) return 'The token has expired. Get a new one.';
  if (error instanceof errors.JWTClaimValidationFailed) {
    if (error.reason === 'missing') return `The token needs an "${error.claim}" claim. Get one that has it.`;
    return `The token's "${error.claim}" claim is not accepted. Get a token meant for this dashboard.`;
  }
  return 'The token is malformed, or not signed by a trusted key. Get a new one.';
}

function keySource(jwksUrl: string): JWTVerifyGetKey {
  const url = URL.canParse(jwksUrl) ? new URL(jwksUrl) : undefined;
  if (!url || !['https:', 'http:', 'file:'].includes(url.protocol)) {
    throw invalidOption('auth.jwksUrl', 'an https:, http: or file: URL', jwksUrl);
  }
  const find: JWTVerifyGetKey =
    url.protocol === 'file:'
      ? async (...token) =>
          createLocalJWKSet(JSON.parse((await readFile(url, 'utf8')).trim()) as JSONWebKeySet)(...token)
      : createRemoteJWKSet(url);
  return async (...token) => {
    try {
      return await find(...token);
    } catch (cause) {
      if (cause instanceof errors.JWKSNoMatchingKey || cause instanceof errors.JWKSMultipleMatchingKeys)
        throw cause;
      const message = 'The keys that check tokens cannot be read. Check "auth.jwksUrl", and try again.';
      throw new HttpError(503, 'KEYS_UNAVAILABLE', message, { cause });
    }
  };
}

function userOf({ sub, permissions }: JWTPayload, namespace: string): DashboardUser {
  if (typeof sub !== 'string' || sub === '')
    throw unauthenticated('The token needs a "sub" claim, to name its user.');
  const holds = (role: string): boolean =>
    Array.isArray(permissions) &&
    [namespace, 'temporal-system'].some((scope) => permissions.includes(`${scope}:${role}`));
  if (holds('write') || holds('admin')) return { name: sub, role: 'admin' };
  if (holds('read')) return { name: sub, role: 'reader' };
  const message = `This needs the Reader role: a token whose "permissions" claim holds "${namespace}:read".`;
  throw new HttpError(403, 'PERMISSION_DENIED', message);
}

function unauthenticated(message: string): HttpError {
  return new HttpError(401, 'UNAUTHENTICATED', message);
}
