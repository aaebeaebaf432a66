import { inspect } from 'node:util';
import { gzipSync } from 'node:zlib';
import { createHttpClient, HttpError } from 'execution-units/http';
import { type HttpMock, startHttpMock } from 'execution-units/testing';
import { z } from 'zod';
import { isNonRetryable } from '../../../src/errors';
import { isRetryAfter } from '../../../src/retry';

let server: HttpMock;
let other: HttpMock;

beforeAll(async () => {
  [server, other] = await Promise.all([startHttpMock(), startHttpMock()]);
});
afterEach(() => [server, other].forEach((mock) => mock.reset()));
afterAll(() => Promise.all([server.stop(), other.stop()]));

const client = (options = {}) => createHttpClient({ baseUrl: server.url, ...options });
const failure = (call: Promise<unknown>): Promise<any> =>
  call.then(
    () => Promise.reject(new Error('The call succeeded.')),
    (error: unknown) => error,
  );

describe('a request', () => {
  beforeEach(() => server.otherwise({}));

  test.each(['a/b', 'a?b=c#d', '100% ü 🙂', '../admin', '%2e%2e', '{id}', '\\\\host', '$&'])(
    'carries %s as text in a path, a query and a form',
    async (text) => {
      server.on('POST /v1/accounts/{id}/notes', {});
      await client({ baseUrl: `${server.url}/v1/` }).post('/accounts/{id}/notes', {
        params: { id: text },
        query: { [text]: text },
        form: { text },
      });
      expect(server.calls).toMatchObject([{ params: { id: text }, query: { [text]: text }, body: { text } }]);
    },
  );

  test('merges its headers and query over the defaults', async () => {
    const api = client({ headers: { 'X-A': 1, 'X-B': 1, 'X-C': 1 }, query: { a: 1, b: 1, c: 1, page: 1 } });
    await api.get('/?page=7&tag=old', {
      headers: { 'x-b': 2, 'x-c': null },
      query: { b: false, c: undefined, tag: ['x', 'y'], since: new Date(0) },
    });
    const { headers, query } = server.calls[0]!;
    expect([headers['x-a'], headers['x-b'], headers['x-c']]).toEqual(['1', '2', undefined]);
    expect(query).toEqual({
      a: '1',
      b: 'false',
      page: '7',
      tag: ['x', 'y'],
      since: '1970-01-01T00:00:00.000Z',
    });
  });

  test.each([
    [{ json: { n: null } }, 'application/json', '{"n":null}'],
    [{ form: { a: [1, 2] } }, 'application/x-www-form-urlencoded', 'a=1&a=2'],
    [{ body: 'é' }, 'text/plain; charset=utf-8', 'é'],
    [{ body: '<a/>', headers: { 'Content-Type': 'text/xml' } }, 'text/xml', '<a/>'],
    [{ body: Uint8Array.of(0, 255) }, 'application/octet-stream', Uint8Array.of(0, 255)],
  ])('sends %j', async (options, type, content) => {
    await client().put('/', options);
    expect(server.calls).toMatchObject([{ headers: { 'content-type': type }, bytes: Buffer.from(content) }]);
  });

  test.each([
    [{ bearer: 'from-a-file\n' }, { authorization: 'Bearer from-a-file' }],
    [{ username: 'ü', password: '' }, { authorization: 'Basic w7w6' }],
    [{ header: 'X-Api-Key', value: 'k' }, { 'x-api-key': 'k' }],
    [async () => ({ bearer: 'renewed' }), { authorization: 'Bearer renewed' }],
  ])('authenticates with %j', async (auth, headers) => {
    await client({ auth }).get('/');
    expect(server.calls).toMatchObject([{ headers }]);
  });

  test.each([
    ['/{id}', { params: { id: '..' } }, '"params.id" cannot be ".."'],
    ['/{id}', { params: { id: '' } }, '"params.id" cannot be ""'],
    ['/{id}', {}, '"params.id" cannot be undefined'],
    ['/', { params: { id: 1 } }, 'The path has no {id}'],
    ['/', { query: { a: {} } }, '"query.a" cannot be an object'],
    ['/', { query: new URLSearchParams('a=1') }, '"query" is not a plain object'],
    ['/', { headers: { a: 'x\r\nb: y' } }, 'The header "a" holds a line break'],
    ['/', { json: { ids: new Set([1]) } }, 'a Set under "ids"'],
    ['/', { json: 1, body: '' }, 'one body'],
    ['/', { body: {} }, 'or the value as "json"'],
    ['/', { timout: 1 }, 'Did you mean "timeout"?'],
    ['/', { auth: { bearer: undefined } }, '"auth.bearer" cannot be undefined'],
  ])('to %s with %j is refused before it is sent', async (path, options, message) => {
    await expect(client().post(path, options as any)).rejects.toThrow(message);
    expect(server.calls).toEqual([]);
  });

  test('passes through the hooks, which see error replies too', async () => {
    server.on('/wrapped', { json: { result: 5 } }).on('/missing', { status: 404, json: {} });
    const seen: string[] = [];
    const api = createHttpClient({
      baseUrl: server.url,
      beforeRequest: ({ headers, url }) => headers.set('x-signed', url.pathname),
      afterResponse(response, request) {
        seen.push(`${request.url.pathname} ${response.status}`);
        response.data = (response.data as any).result;
      },
    });
    expect((await api.get('/wrapped', { schema: z.number() })).data).toBe(5);
    await failure(api.get('/missing'));
    expect(seen).toEqual(['/wrapped 200', '/missing 404']);
    expect(server.calls[0]!.headers['x-signed']).toBe('/wrapped');
  });
});

describe('a reply', () => {
  const typed = (type: string, body: string | Buffer) => ({ headers: { 'content-type': type }, body });

  test.each([
    ['JSON', typed('application/hal+json', '\uFEFF{"a":1}'), {}, { a: 1 }],
    ['text in its charset', typed('text/csv; charset=latin1', Buffer.of(0xe9)), {}, 'é'],
    ['bytes', typed('image/png', Buffer.of(0, 255)), {}, Buffer.of(0, 255)],
    ['nothing', { status: 204 }, {}, undefined],
    ['JSON as text', { json: 1 }, { as: 'text' }, '1'],
    ['mislabelled JSON', typed('text/html', '"7"'), { schema: z.coerce.number() }, 7],
  ])('is read: %s', async (_name, reply, options, data) => {
    server.otherwise(reply);
    expect((await client().get('/', options as any)).data).toEqual(data);
  });

  test('has its status and headers, as has an error', async () => {
    const headers = { 'X-Request-Id': 'r1' };
    server.otherwise({ status: 201, headers }, { status: 422, headers, json: { field: 'email' } });
    const [reply, error] = [await client().post('/'), await failure(client().post('/'))];
    expect([reply.status, reply.headers.get('x-request-id')]).toEqual([201, 'r1']);
    expect(error).toBeInstanceOf(HttpError);
    expect([error.status, error.headers.get('x-request-id'), error.data]).toEqual([
      422,
      'r1',
      { field: 'email' },
    ]);
    expect(error.message).toBe(`POST ${server.url}/ answered 422 Unprocessable Entity: {"field":"email"}`);
  });

  const bomb = { headers: { 'content-encoding': 'gzip' }, body: gzipSync(Buffer.alloc(11 * 1024 * 1024)) };

  test.each([
    ['HTTP_BAD_REPLY', typed('application/json', '<html>'), {}, 'not JSON: <html>'],
    ['HTTP_BAD_REPLY', { json: [{}] }, { schema: z.array(z.object({ id: z.string() })) }, '[0].id: '],
    ['HTTP_TOO_LARGE', { body: '12345' }, { maxResponseBytes: 4 }, 'more than 4 bytes'],
    ['HTTP_TOO_LARGE', bomb, {}, 'more than 10485760 bytes'],
    ['HTTP_REDIRECT', { status: 302, headers: { location: '/' } }, {}, 'more than 5 times'],
    ['HTTP_REDIRECT', { status: 302, headers: { location: 'data:,1' } }, {}, 'not an HTTP URL'],
  ])('can fail for good with %s', async (code, reply, options, message) => {
    server.otherwise(reply);
    const error = await failure(client().get('/', options as any));
    expect(error).toMatchObject({ code, message: expect.stringContaining(message) });
    expect(isNonRetryable(error)).toBe(true);
  });
});

describe('an error', () => {
  test.each([
    ...[408, 429, 500, 503].map((status) => [{ status }, {}, 'HTTP_STATUS', true]),
    ...[304, 400, 401, 404, 409].map((status) => [{ status }, {}, 'HTTP_STATUS', false]),
    [{ status: 503, body: 'a long page' }, { maxResponseBytes: 1 }, 'HTTP_STATUS', true],
    [{ drop: true }, {}, 'HTTP_NETWORK', true],
    [{ delay: '1h' }, { timeout: 50 }, 'HTTP_TIMEOUT', true],
    [{ headers: { 'content-length': '9' }, body: 'stalls' }, { timeout: 200 }, 'HTTP_TIMEOUT', true],
  ] as any[])('after %j with %j is %s, retryable: %s', async (reply, options, code, retryable) => {
    // A server of its own, since a request that timed out may still arrive after the test.
    const own = (await startHttpMock()).otherwise(reply);
    const error = await failure(client({ baseUrl: own.url }).get('/', options));
    await own.stop();
    expect(error).toMatchObject({ code, retryable });
    expect([isNonRetryable(error), isRetryAfter(error)]).toEqual([!retryable, false]);
  });

  test.each([
    ['120', 120_000],
    ['Sun, 06 Nov 1994 08:50:07 GMT', 30_000],
    ['Sunday, 06-Nov-94 08:50:07 GMT', 30_000],
    ['Sun Nov  6 08:50:07 1994', 30_000],
    ['99999999999999999999', 31 * 86_400_000],
    ['Sun, 06 Nov 1994 08:00:00 GMT', undefined],
    ['0', undefined],
    ['-5', undefined],
    ['soon 2099', undefined],
  ])('reads Retry-After: %s', async (value, wait) => {
    server.otherwise({
      status: 429,
      headers: { date: 'Sun, 06 Nov 1994 08:49:37 GMT', 'retry-after': value },
    });
    const error = await failure(client().get('/'));
    expect([error.retryAfterMs, isRetryAfter(error)]).toEqual([wait, wait !== undefined]);
  });
});

describe('resending', () => {
  const retry = { maxAttempts: 3, initialInterval: 1 };

  test.each([
    ['is off by default', 'get', {}, {}, { status: 503 }, 1],
    ['stops at maxAttempts', 'get', { retry }, {}, { status: 503 }, 3],
    ['follows a lost connection', 'delete', { retry }, {}, { drop: true }, 3],
    ['leaves a final status', 'get', { retry }, {}, { status: 400 }, 1],
    ['leaves a POST', 'post', { retry }, {}, { status: 503 }, 1],
    ['takes a POST with a key', 'post', { retry }, { idempotencyKey: true }, { status: 503 }, 3],
    ['takes a POST that asks for it', 'post', {}, { retry }, { status: 503 }, 3],
    [
      'leaves a long wait to the unit',
      'get',
      { retry },
      {},
      { status: 429, headers: { 'retry-after': '60' } },
      1,
    ],
  ] as const)('%s', async (_name, method, defaults, options, reply, sends) => {
    server.otherwise(reply);
    await failure(client(defaults)[method]('/', options));
    expect(server.calls).toHaveLength(sends);
    expect(new Set(server.calls.map((call) => call.headers['idempotency-key'])).size).toBe(1);
  });

  test('waits as long as Retry-After says', async () => {
    server.otherwise({ status: 429, headers: { 'retry-after': '0.05' } }, { json: 'done' });
    const reply = await client().get('/', { retry: { initialInterval: '1h' } });
    expect(reply.data).toBe('done');
  });

  test("ends with the signal's reason during a wait", async () => {
    const controller = new AbortController();
    server.otherwise({ status: 503 });
    const api = client({ afterResponse: () => controller.abort('enough') });
    const call = api.get('/', { retry: { initialInterval: '1h' }, signal: controller.signal });
    expect(await failure(call)).toBe('enough');
  });
});

describe('credentials', () => {
  const secrets = {
    auth: { bearer: 'secret-1' },
    headers: { 'X-Own-Key': 'secret-2' },
    query: { token: 'secret-3' },
  };
  const redirect = (status: number, location: string) => ({ status, headers: { location } });

  test.each([
    [302, 'GET', undefined],
    [303, 'GET', undefined],
    [307, 'POST', { a: 1 }],
  ])('follow a %i within the origin', async (status, method, body) => {
    server.on('/old', redirect(status, '/new')).on('/new', {});
    await client(secrets).post('/old', { json: { a: 1 } });
    expect(server.calls[1]).toMatchObject({ method, body, headers: { authorization: 'Bearer secret-1' } });
  });

  test('stay behind at a redirect to another origin, and do not come back', async () => {
    server.on('/out', redirect(302, `${other.url}/on`)).on('/back', { json: 'arrived' });
    other.on('/on', redirect(302, `${server.url}/back`));
    const api = client({
      ...secrets,
      beforeRequest: ({ headers }: any) => headers.set('x-plain', 'secret-4'),
    });
    expect((await api.get('/out')).data).toBe('arrived');
    expect(JSON.stringify([other.calls, server.calls[1]])).not.toContain('secret');
  });

  test('in a body are not sent on to another origin', async () => {
    server.otherwise(redirect(307, other.url));
    await expect(client().post('/', { form: { password: 'x' } })).rejects.toThrow('a body is not sent');
    expect(other.calls).toEqual([]);
  });

  test('go to no other origin by a path or a hook', async () => {
    server.otherwise({});
    const { host } = new URL(other.url);
    const api = client(secrets);
    await expect(api.get(`${other.url}/x`)).rejects.toThrow('Create another client');
    await expect(api.get(`HTTP://${host}`)).rejects.toThrow('Create another client');
    const moving = client({ beforeRequest: ({ url }: any) => (url.host = host) });
    await expect(moving.get('/')).rejects.toThrow('another origin');
    for (const path of [`//${host}/x`, `\\\\${host}/x`, `@${host}`, `${server.url}/next`])
      await api.get(path);
    expect([server.calls.length, other.calls.length]).toEqual([4, 0]);
  });

  test.each(Object.entries(secrets))('as default %s need a base URL', (name, value) => {
    expect(() => createHttpClient({ [name]: value })).toThrow('needs a "baseUrl"');
  });

  test('are in no log line and no error, even where the service quotes them', async () => {
    server.otherwise(({ headers, query, body }) => ({
      status: 401,
      headers: { 'set-cookie': 'secret-5' },
      json: { refused: [headers.authorization, headers['x-own-key'], query, body] },
    }));
    const logger = { info: jest.fn(), warn: jest.fn() };
    const api = client({ ...secrets, logger });
    const errors = [
      await failure(api.post('/hooks/{id}', { params: { id: 'secret-6' }, form: { password: 'secret-7' } })),
      await failure(api.get('/', { auth: { bearer: 'secret\n8' } })),
      await failure(api.get('/', { auth: 'secret-9' as any })),
      await failure(api.get(server.url.replace('//', '//user:secret-10@'))),
    ];
    expect(logger.warn.mock.calls[0]).toEqual([
      { method: 'POST', url: `${server.url}/hooks/{id}`, status: 401, durationMs: expect.any(Number) },
      expect.stringContaining('"Bearer [hidden]"'),
    ]);
    expect(inspect([errors, logger.warn.mock.calls], { depth: 9 })).not.toMatch(/secret(-|\\?n?8)/);
  });
});

test('a credential in a path or in JSON is hidden where the reply repeats it', async () => {
  server.otherwise(({ path, body }) => ({ status: 422, json: { path, body } }));
  const json = { author: 'Contact 1', login: { password: 'in "the" body' } };
  const { message } = await failure(client().post('/hooks/{token}', { params: { token: 'in/path' }, json }));
  expect(message).toContain(
    '{"path":"/hooks/[hidden]","body":{"author":"Contact 1","login":{"password":"[hidden]"}}}',
  );
});
