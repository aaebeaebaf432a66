import { unescape } from 'node:querystring';
import { distance } from 'fastest-levenshtein';
import { checkInteger, ifGiven, rejectUnknownOptions } from '../src/checks';
import { type Duration, parseDuration } from '../src/duration';
import { invalidOption } from '../src/errors';
import { compact } from '../src/objects';
import { differences, show } from './pattern';

export interface MockRequest {
  method: string;
  /** Without the query, and still encoded. */
  path: string;
  /** What the matching rule's `{names}` stood for, decoded. */
  params: Record<string, string>;
  /** A repeated name gives a list. */
  query: Record<string, string | string[]>;
  /** By lower-case name. */
  headers: Record<string, string>;
  /** Parsed JSON, a form's fields, or else text. `undefined` where there is none. */
  body: unknown;
  bytes: Buffer;
}

/** All that is given must match. `query`, `headers` and `body` are patterns, as in the matchers. */
export interface RequestPattern {
  method?: string;
  /** Such as `/accounts/{id}`. */
  path?: string | RegExp;
  query?: Record<string, unknown>;
  headers?: Record<string, unknown>;
  body?: unknown;
  where?: (request: MockRequest) => boolean;
}

/** Text is a method and a path, `'GET /accounts/{id}'`, or a path alone. */
export type RequestMatch = string | RequestPattern | ((request: MockRequest) => boolean);

export interface FixedReply {
  /** @default 200 */
  status?: number;
  headers?: Record<string, string>;
  json?: unknown;
  body?: string | Uint8Array;
  /** Waits this long before it answers. */
  delay?: Duration;
  /** Closes the connection instead of answering. */
  drop?: boolean;
}

export type MockReply = FixedReply | ((request: MockRequest) => FixedReply | Promise<FixedReply>);

export class Rule {
  private readonly pattern: RequestPattern;
  private answered = 0;

  constructor(
    match: RequestMatch,
    private readonly replies: readonly MockReply[],
  ) {
    this.pattern = toPattern(match);
    if (replies.length === 0) throw invalidOption('reply', 'at least one, such as { json: {} }', undefined);
    for (const reply of replies) if (typeof reply !== 'function') checkReply(reply);
  }

  /** Why the request does not match. `where` is asked last, so that it may rely on the rest. */
  objections(request: MockRequest): string[] {
    const { path, where, ...parts } = this.pattern;
    const params = this.paramsOf(request);
    const found = [
      ...(params ? [] : [`path is ${show(request.path)}, not ${show(path)}`]),
      ...differences(parts, request),
    ];
    if (found.length > 0 || !where || where({ ...request, params: params ?? {} })) return found;
    return ['its function returned false'];
  }

  /** Lower is nearer: the path counts most, then the number of other differences. */
  distanceFrom(request: MockRequest): number {
    const edits = this.paramsOf(request) ? 0 : distance(String(this.pattern.path), request.path);
    return 100 * edits + this.objections(request).length;
  }

  /** The replies are given in turn, and the last one from then on. */
  async answer(request: MockRequest): Promise<FixedReply> {
    request.params = this.paramsOf(request) ?? {};
    const reply = this.replies[Math.min(this.answered++, this.replies.length - 1)] as MockReply;
    return typeof reply === 'function' ? checkReply(await reply(request)) : reply;
  }

  toString(): string {
    return `${this.pattern.method ?? 'any method'} ${String(this.pattern.path ?? 'any path')}`;
  }

  private paramsOf(request: MockRequest): Record<string, string> | undefined {
    const { path = /^/ } = this.pattern;
    if (typeof path !== 'string') return request.path.search(path) < 0 ? undefined : {};
    const wanted = path.split('/');
    const found = request.path.split('/');
    const params: Record<string, string> = {};
    const fits = wanted.every((segment, index) => {
      const value = unescape(found[index] ?? '');
      const name = /^\{(.+)\}$/.exec(segment)?.[1];
      if (name !== undefined) params[name] = value;
      return name === undefined ? unescape(segment) === value : value !== '';
    });
    return fits && wanted.length === found.length ? params : undefined;
  }
}

function toPattern(match: RequestMatch): RequestPattern {
  if (typeof match === 'function') return { where: match };
  if (typeof match === 'string') {
    const [, method, path] = /^(?:(\w+) +)?(.*)$/s.exec(match) ?? [];
    return toPattern({ method, path });
  }
  rejectUnknownOptions(match, ['method', 'path', 'query', 'headers', 'body', 'where'], 'a rule');
  if (typeof match.path === 'string' && !/^\/[^?]*$/.test(match.path)) {
    throw invalidOption('path', 'one that starts with "/", and a query as "query"', match.path);
  }
  return compact({
    ...match,
    method: match.method?.toUpperCase(),
    query: ifGiven(match.query, (query) => asText(query, (name) => name)),
    headers: ifGiven(match.headers, (headers) => asText(headers, (name) => name.toLowerCase())),
  });
}

/** Queries and headers arrive as text, so `{ page: 2 }` means `'2'`. */
function asText(fields: Record<string, unknown>, rename: (name: string) => string): Record<string, unknown> {
  const convert = (value: unknown): unknown => {
    if (Array.isArray(value)) return value.map(convert);
    return typeof value === 'number' || typeof value === 'boolean' ? String(value) : value;
  };
  return Object.fromEntries(Object.entries(fields).map(([name, value]) => [rename(name), convert(value)]));
}

function checkReply(reply: FixedReply): FixedReply {
  rejectUnknownOptions(reply, ['status', 'headers', 'json', 'body', 'delay', 'drop'], 'a reply');
  ifGiven(reply.status, (status) => checkInteger(status, 'status', 200, 599));
  ifGiven(reply.delay, (delay) => parseDuration(delay, 'delay'));
  return reply;
}
