import { AssertionError } from 'node:assert';
import { once } from 'node:events';
import { createServer, type IncomingMessage, type ServerResponse } from 'node:http';
import type { AddressInfo } from 'node:net';
import { parse as parseQuery } from 'node:querystring';
import { buffer } from 'node:stream/consumers';
import { setTimeout as sleep } from 'node:timers/promises';
import { reroute } from '../activities/http/reroute';
import { parseUrl } from '../activities/http/url';
import { ifGiven, rejectUnknownOptions } from '../src/checks';
import { parseDuration } from '../src/duration';
import { toUnitError } from '../src/unit-error';
import { type FixedReply, type MockReply, type MockRequest, type RequestMatch, Rule } from './http-rules';

export interface HttpMockOptions {
  /** An origin such as `https://api.example.com`. This process's `execution-units/http` calls to it come here. */
  intercept?: string;
}

export interface HttpMock {
  /** A real server on loopback, which any HTTP client can call. */
  readonly url: string;
  /** Every request since the last reset, oldest first. */
  readonly calls: readonly MockRequest[];
  /** Adds a rule, which beats the earlier ones. Several replies are given in turn, and the last one repeats. */
  on(match: RequestMatch, ...replies: MockReply[]): this;
  /** Answers the requests that match no rule. */
  otherwise(...replies: MockReply[]): this;
  /** Forgets the rules, the default reply and the calls. It then throws if a request went unmatched. */
  reset(): void;
  /** Closes the server. It then throws if a request went unmatched, even one whose error was swallowed. */
  stop(): Promise<void>;
}

/** Final, so that it is not retried, and of no meaning to any handler, as 404 would be. */
const UNMATCHED_STATUS = 418;

export async function startHttpMock(options: HttpMockOptions = {}): Promise<HttpMock> {
  rejectUnknownOptions(options, ['intercept'], 'startHttpMock');
  const intercepted = ifGiven(options.intercept, (text) => parseUrl(text, 'intercept').origin);
  let rules: Rule[] = [];
  let fallback: Rule | undefined;
  let calls: MockRequest[] = [];
  const faults: string[] = [];

  function fail(fault: string): FixedReply {
    faults.push(fault);
    return { status: UNMATCHED_STATUS, body: fault };
  }

  async function serve(incoming: IncomingMessage, response: ServerResponse): Promise<void> {
    const request = await readRequest(incoming);
    calls.push(request);
    try {
      const rule = rules.find((candidate) => candidate.objections(request).length === 0) ?? fallback;
      await respond(response, rule ? await rule.answer(request) : fail(explainMiss(request, rules)));
    } catch (error) {
      const fault = `The mock's rule for ${request.method} ${request.path} threw: ${toUnitError(error).message}`;
      await respond(response, fail(fault));
    }
  }

  function reset(): void {
    [rules, fallback, calls] = [[], undefined, []];
    const message = faults.splice(0).join('\n');
    if (message !== '') throw new AssertionError({ message });
  }

  const server = createServer((incoming, response) => {
    // Only a caller that went away in the middle of its request gets here.
    serve(incoming, response).catch(() => response.destroy());
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const url = `http://127.0.0.1:${(server.address() as AddressInfo).port}`;
  const stopIntercepting = ifGiven(intercepted, (origin) => reroute(origin, url));

  const mock: HttpMock = {
    url,
    get calls() {
      return calls;
    },
    on(match, ...replies) {
      rules.unshift(new Rule(match, replies));
      return mock;
    },
    otherwise(...replies) {
      fallback = new Rule({}, replies);
      return mock;
    },
    reset,
    async stop() {
      stopIntercepting?.();
      await new Promise((resolve) => server.close(resolve).closeAllConnections());
      reset();
    },
  };
  return mock;
}

function explainMiss(request: MockRequest, rules: readonly Rule[]): string {
  const [nearest] = rules.toSorted((a, b) => a.distanceFrom(request) - b.distanceFrom(request));
  const advice = nearest
    ? `The nearest is ${nearest.toString()}, but ${nearest.objections(request).join('; ')}.`
    : 'It has no rules: add one with on().';
  return `No rule of the HTTP mock matches ${request.method} ${request.path}. ${advice}`;
}

async function readRequest(incoming: IncomingMessage): Promise<MockRequest> {
  const [path = '', ...query] = (incoming.url ?? '').split('?');
  const bytes = await buffer(incoming);
  return {
    method: incoming.method ?? '',
    path,
    params: {},
    query: parseFields(query.join('?')),
    headers: Object.fromEntries(
      Object.entries(incoming.headers).map(([name, value]) => [name, String(value)]),
    ),
    body:
      bytes.length === 0 ? undefined : parseBody(bytes.toString(), incoming.headers['content-type'] ?? ''),
    bytes,
  };
}

function parseFields(text: string): MockRequest['query'] {
  return { ...parseQuery(text, '&', '=', { maxKeys: 0 }) } as MockRequest['query'];
}

function parseBody(text: string, type: string): unknown {
  if (type.includes('x-www-form-urlencoded')) return parseFields(text);
  try {
    return type.includes('json') ? JSON.parse(text) : text;
  } catch {
    return text;
  }
}

async function respond(response: ServerResponse, reply: FixedReply): Promise<void> {
  const { status = 200, headers = {}, json, body, delay, drop } = reply;
  if (delay !== undefined) await sleep(parseDuration(delay, 'delay'), undefined, { ref: false });
  if (drop) {
    response.destroy();
    return;
  }
  const content = json === undefined ? body : JSON.stringify(json);
  const typeOfBody = typeof body === 'string' ? 'text/plain; charset=utf-8' : 'application/octet-stream';
  if (content !== undefined)
    response.setHeader('content-type', json === undefined ? typeOfBody : 'application/json');
  response.writeHead(status, headers).end(content);
}
