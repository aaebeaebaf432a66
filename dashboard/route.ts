import type { z } from 'zod';
import type { DashboardUser } from './auth';
import type { Services } from './services';

type PathParameters<Path> = Path extends `${string}{${infer Name}}${infer Rest}`
  ? Name | PathParameters<Rest>
  : never;

export interface Call<Parameter extends string = string, Query = unknown, Body = unknown> extends Services {
  params: Record<Parameter, string>;
  query: Query;
  body: Body;
  user: DashboardUser;
  /** Aborted when the caller hangs up. */
  signal: AbortSignal;
  /** Adds to the line that logs the action. Ids and names only: a value may be confidential. */
  note: (facts: Record<string, unknown>) => void;
}

/** One row of the table from which the server, its role check and the OpenAPI document are all made. */
export interface Route<Path extends string = string, Query = unknown, Body = unknown, Reply = unknown> {
  /** The operation's id, and the action's name in the log. */
  id: string;
  method: 'GET' | 'POST' | 'PUT' | 'DELETE';
  path: Path;
  /** The least role that may call it. */
  role: DashboardUser['role'];
  summary: string;
  query?: z.ZodType<Query>;
  body?: z.ZodType<Body>;
  maxBodyBytes?: number;
  /** Without one, the answer is 204. */
  reply?: z.ZodType<Reply>;
  /** Temporal's Web UI may call it from its own origin. */
  forTemporalUi?: boolean;
  handle(call: Call<PathParameters<Path>, Query, Body>): NoInfer<Reply> | Promise<NoInfer<Reply>>;
}

/** Types a route's handler by its schemas. */
export function route<Path extends string, Query, Body, Reply = void>(
  row: Route<Path, Query, Body, Reply>,
): Route {
  return row;
}

/** What is served with no role: the page itself, which holds no data, and the health check. */
export interface OpenRoute {
  id: string;
  path: string;
  summary: string;
  contentType: string;
  content(request: Request): string | Promise<string>;
}
