import type { IncomingMessage, ServerResponse } from 'node:http';
import { getRequestListener } from '@hono/node-server';
import { rejectUnknownOptions } from '../src/checks';
import { invalidOption } from '../src/errors';
import { createApp, DASHBOARD_OPTIONS, type DashboardOptions } from './app';

export interface MountOptions extends DashboardOptions {
  /** Required here, since the dashboard cannot know who can reach your server. */
  auth: NonNullable<DashboardOptions['auth']>;
  /** The path under which your server passes requests on, such as `/ops`. @default '/' */
  basePath?: string;
}

/** A dashboard for a server of your own. It holds nothing that needs closing. */
export interface Dashboard {
  /** For node:http, Express, and others that give Node's request and response. */
  listener: (request: IncomingMessage, response: ServerResponse) => void;
  /** For Hono, Next.js, and others that give a web `Request`. */
  fetch: (request: Request) => Promise<Response>;
}

export function createDashboard(options: MountOptions): Dashboard {
  rejectUnknownOptions(options, [...DASHBOARD_OPTIONS, 'basePath'], 'createDashboard');
  const { auth, basePath = '/' } = options as Partial<MountOptions>;
  if (auth === undefined) throw invalidOption('auth', '{ jwksUrl }, or a function that tells the user', auth);
  if (!/^\/([\w~-][\w.~-]*(\/|$))*$/.test(basePath))
    throw invalidOption('basePath', `a path such as '/ops'`, basePath);
  const fetch = createApp(options, basePath.replace(/\/$/, ''));
  return { fetch, listener: toListener(fetch) };
}

/** What Express and its like add to a request. */
interface FrameworkRequest extends IncomingMessage {
  originalUrl?: string;
  body?: unknown;
  rawBody?: Buffer;
}

export function toListener(fetch: Dashboard['fetch']): Dashboard['listener'] {
  const listener = getRequestListener(fetch, { overrideGlobalObjects: false });
  return (request: FrameworkRequest, response) => {
    // A framework may have cut the base path off the URL, and read the body.
    request.url = request.originalUrl ?? request.url;
    if (request.readableEnded && request.body !== undefined) {
      const { body } = request;
      request.rawBody ??= Buffer.isBuffer(body)
        ? body
        : Buffer.from(typeof body === 'string' ? body : JSON.stringify(body));
    }
    void listener(request, response);
  };
}
