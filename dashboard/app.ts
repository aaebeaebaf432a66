import { type Context, Hono } from 'hono';
import { cors } from 'hono/cors';
import { etag } from 'hono/etag';
import { secureHeaders } from 'hono/secure-headers';
import type { ContentfulStatusCode } from 'hono/utils/http-status';
import type { Logger } from 'pino';
import { checkLogger } from '../client/connect';
import { internalsOf } from '../client/internals';
import type { RecordsAdmin } from '../records/admin-api';
import { ifGiven } from '../src/checks';
import type { ExecutionClient } from '../src/client-api';
import { invalidOption } from '../src/errors';
import {
  type AuthFunction,
  type Authenticator,
  createAuthenticator,
  type DashboardUser,
  type JwtAuth,
} from './auth';
import { SharedAnswers } from './cache';
import { HttpError, notFound, toProblem } from './http-error';
import { isOriginOf, refuseOtherOrigins } from './origins';
import { Pace } from './pace';
import { checkShape, MAX_BODY_BYTES, readJson, readQuery } from './request';
import type { Route } from './route';
import { OPEN_ROUTES, ROUTES } from './routes';
import type { Services } from './services';

export interface DashboardOptions {
  /** The dashboard acts with this client's credentials, once its own role check has passed. */
  client: ExecutionClient;
  /** Where roles come from: JWTs, or a function of the host's. */
  auth?: JwtAuth | AuthFunction;
  /** What `createRecords` gives. It adds the pages for tables, rules, triggers, errors and the outbox. */
  records?: { readonly admin: RecordsAdmin };
  /** Temporal's Web UI: units link to it, and it may call the codec endpoint. */
  temporalUiUrl?: string;
  /** Takes a line for each action, with who took it. @default the client's */
  logger?: Logger;
}

export const DASHBOARD_OPTIONS = ['client', 'auth', 'records', 'temporalUiUrl', 'logger'] as const;

const SELF = ["'self'"];
const NONE = ["'none'"];

const SECURE_HEADERS = secureHeaders({
  contentSecurityPolicy: {
    defaultSrc: NONE,
    scriptSrc: SELF,
    styleSrc: SELF,
    imgSrc: SELF,
    connectSrc: SELF,
    baseUri: NONE,
    formAction: NONE,
    frameAncestors: NONE,
    requireTrustedTypesFor: ["'script'"],
  },
  xFrameOptions: 'DENY',
  // These two would bind the whole of a host's site.
  strictTransportSecurity: false,
  originAgentCluster: false,
});

/** Gives the function that answers every request under `basePath`. */
export function createApp(options: DashboardOptions, basePath = ''): (request: Request) => Promise<Response> {
  const { client } = options;
  const { gateway } = internalsOf(client);
  const auth = createAuthenticator(options.auth, client.namespace);
  const logger = ifGiven(options.logger, checkLogger) ?? gateway.logger;
  const services: Services = {
    client,
    records: ifGiven(options.records, checkRecords),
    authKind: auth.kind,
    temporalUiUrl: ifGiven(options.temporalUiUrl, checkUiUrl),
    lists: new SharedAnswers(),
    figures: new SharedAnswers(),
    pace: { searches: new Pace(500, 10), charts: new Pace(250, 5) },
  };

  const app = new Hono({ strict: false }).basePath(basePath);
  app.use(SECURE_HEADERS, async (context, next) => {
    context.header('Cache-Control', 'no-store');
    // With no auth, the Host check is all that there is, so it covers the page too.
    if (auth.kind === 'none') await auth.identify(context.req.raw);
    await next();
  });
  for (const open of OPEN_ROUTES) {
    app.get(open.path, etag(), async (context) => {
      const headers = { 'Content-Type': `${open.contentType}; charset=utf-8`, 'Cache-Control': 'no-cache' };
      return context.body(await open.content(context.req.raw), 200, headers);
    });
  }
  for (const route of ROUTES) {
    const path = route.path.replace(/\{(\w+)\}/g, ':$1');
    if (route.forTemporalUi) app.use(path, allowTemporalUi(services.temporalUiUrl));
    app.on(route.method, path, (context) => answer(route, context, { services, auth, logger }));
  }
  app.notFound(({ req }) => {
    throw notFound(`There is no route ${req.method} ${req.path}. See ${basePath}/api/openapi.json.`);
  });
  app.onError((thrown, context) => refuse(thrown, context, { auth, logger }));
  return async (request) => app.fetch(request);
}

interface Parts {
  services: Services;
  auth: Authenticator;
  logger: Logger;
}

async function answer(route: Route, context: Context, parts: Parts): Promise<Response> {
  const { services, auth, logger } = parts;
  const request = context.req.raw;
  const params = context.req.param();
  let action: Record<string, unknown> | undefined;
  try {
    const isTemporalUi =
      route.forTemporalUi && isOriginOf(request.headers.get('origin'), services.temporalUiUrl);
    if (!isTemporalUi) refuseOtherOrigins(request);
    const user = await auth.identify(request);
    if (route.role === 'admin') action = { action: route.id, user: user.name, params };
    checkRole(route, user, parts);
    const reply = await route.handle({
      ...services,
      params,
      query: route.query && checkShape(route.query, readQuery(request), 'query'),
      body:
        route.body &&
        checkShape(route.body, await readJson(request, route.maxBodyBytes ?? MAX_BODY_BYTES), 'body'),
      user,
      signal: request.signal,
      note: (facts) => Object.assign(action ?? {}, facts),
    });
    if (action) {
      services.lists.clear();
      logger.info(action, 'Action taken');
    }
    return route.reply ? context.json(reply) : context.body(null, 204);
  } catch (thrown) {
    if (action) logger.warn({ ...action, code: toProblem(thrown).error.code }, 'Action refused');
    // Hono passes on only what is an `Error` of its own realm, and a host's function may throw anything.
    return refuse(thrown, context, parts);
  }
}

function checkRole(route: Route, user: DashboardUser, { auth, services }: Parts): void {
  if (user.role === 'admin' || route.role === 'reader') return;
  const claim = `: a token whose "permissions" claim holds "${services.client.namespace}:write"`;
  throw new HttpError(
    403,
    'PERMISSION_DENIED',
    `This needs the Admin role${auth.kind === 'token' ? claim : ''}.`,
  );
}

function refuse(thrown: unknown, context: Context, { auth, logger }: Omit<Parts, 'services'>): Response {
  const { status, error } = toProblem(thrown);
  if (status >= 500) logger.error({ err: thrown, path: context.req.path }, 'Request failed');
  if (status === 401 && auth.kind === 'token') context.header('WWW-Authenticate', 'Bearer');
  return context.json({ error }, status as ContentfulStatusCode);
}

function allowTemporalUi(temporalUiUrl: string | undefined): ReturnType<typeof cors> {
  return cors({
    origin: (origin) => (isOriginOf(origin, temporalUiUrl) ? origin : null),
    allowMethods: ['POST'],
    allowHeaders: ['Authorization', 'Authorization-Extras', 'Content-Type', 'X-Namespace'],
    credentials: true,
  });
}

function checkRecords(records: { readonly admin?: RecordsAdmin } | null): RecordsAdmin {
  if (records?.admin) return records.admin;
  throw invalidOption('records', 'what "createRecords" gives', records);
}

function checkUiUrl(url: string): string {
  if (/^https?:\/\//.test(url) && URL.canParse(url)) return url.replace(/\/+$/, '');
  throw invalidOption('temporalUiUrl', 'an http: or https: URL', url);
}
