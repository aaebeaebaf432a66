import { createHttpClient } from 'execution-units/http';
import { type HttpMock, startHttpMock } from 'execution-units/testing';

let mock: HttpMock;

beforeEach(async () => {
  mock = await startHttpMock();
});
afterEach(() => mock.stop());

const text = async (path: string, init?: RequestInit) => (await fetch(mock.url + path, init)).text();
const post = (json: unknown, headers = {}) => ({
  method: 'POST',
  body: JSON.stringify(json),
  headers: { 'content-type': 'application/json', ...headers },
});

test.each([
  ['a method', 'post /a', ['/a', post(1)], ['/a']],
  ['a path with a name', '/a/{id}', ['/a/1'], ['/a/1/b']],
  ['a path by RegExp', { path: /\.csv$/g }, ['/a.csv'], ['/a.txt']],
  ['a query', { query: { page: 2 } }, ['/?page=2&size=9'], ['/?page=3']],
  ['a header', { headers: { 'X-Key': /^k/ } }, ['/', post(1, { 'x-key': 'k1' })], ['/', post(1)]],
  ['part of a body', { body: { a: { b: 1 } } }, ['/', post({ a: { b: 1, c: 2 } })], ['/', post({ a: 1 })]],
  ['a function', (request: any) => request.body > 5, ['/', post(6)], ['/', post(5)]],
] as any[])('matches on %s', async (_name, match, hit: [string], miss: [string]) => {
  mock.on(match, { body: 'rule' }).otherwise({ body: 'default' });
  expect([await text(...hit), await text(...hit), await text(...miss)]).toEqual(['rule', 'rule', 'default']);
});

test('gives replies in turn, computed or fixed, and a later rule wins', async () => {
  mock.on('/a/{id}', { body: 'replaced' });
  mock.on('/a/{id}', { body: 'first' }, async ({ params }) => ({ json: params }));
  expect([await text('/a/1'), await text('/a/2'), await text('/a/x%2Fy')]).toEqual([
    'first',
    '{"id":"2"}',
    '{"id":"x/y"}',
  ]);
});

test('fails an unmatched request with the nearest rule, and again at the end', async () => {
  mock.on({ method: 'POST', path: '/accounts', body: { tier: 'gold' } }, {}).on('POST /orders', {});
  const message =
    "No rule of the HTTP mock matches POST /accounts. The nearest is POST /accounts, but body.tier is 'tin', not 'gold'.";
  const api = createHttpClient({ baseUrl: mock.url });
  await expect(api.post('/accounts', { json: { tier: 'tin' } })).rejects.toMatchObject({
    retryable: false,
    message: expect.stringContaining(message),
  });
  expect(await text('/order')).toContain('The nearest is POST /orders');
  await expect(mock.stop()).rejects.toThrow(message);
});

test('reports a rule that throws', async () => {
  mock.on('/', () => ({ stats: 200 }) as any);
  await text('/');
  expect(() => mock.reset()).toThrow(
    'GET / threw: "stats" is not an option of a reply. Did you mean "status"?',
  );
});

test('records calls until a reset, which also forgets the rules', async () => {
  mock.on('/a', {}).otherwise({});
  await text('/a?x=1&x=2', post({ n: 1 }));
  expect(mock.calls).toMatchObject([
    { method: 'POST', path: '/a', query: { x: ['1', '2'] }, body: { n: 1 } },
  ]);
  mock.reset();
  expect(mock.calls).toEqual([]);
  await text('/a');
  expect(() => mock.reset()).toThrow('It has no rules');
});

test('stands in for an origin until it stops', async () => {
  mock.otherwise({ json: 'real' });
  const api = createHttpClient({ baseUrl: mock.url });
  const standIn = (await startHttpMock({ intercept: mock.url })).otherwise({ json: 'stand-in' });
  expect((await api.get('/')).data).toBe('stand-in');
  await standIn.stop();
  expect((await api.get('/')).data).toBe('real');
});

test.each([
  [['GET /a?x=1', {}], 'a query as "query"'],
  [[{ url: '/a' }, {}], '"url" is not an option of a rule'],
  [['/a'], 'at least one'],
  [['/a', { id: 1 }], '"id" is not an option of a reply'],
])('refuses the rule %j', (rule, message) => {
  expect(() => (mock as any).on(...rule)).toThrow(message);
});
