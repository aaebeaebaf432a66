import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { get } from 'node:http';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { json } from 'node:stream/consumers';
import { execFileSync } from 'node:child_process';
import { pathToFileURL } from 'node:url';
import { connect, type ExecutionClient } from 'execution-units';
import { createDashboard, startDashboard, type StartOptions } from 'execution-units/dashboard';
import { SignJWT, UnsecuredJWT } from 'jose';
import { caller, keptLog } from './http';
import { serve, startIssuer } from './issuer';

let client: ExecutionClient;
let issuer: Awaited<ReturnType<typeof startIssuer>>;
const running: { stop(): unknown }[] = [];
const { logger, lines } = keptLog();

beforeAll(async () => {
  client = await connect({ address: process.env.TEST_TEMPORAL_ADDRESS });
  issuer = await startIssuer();
});
afterEach(() => Promise.all(running.splice(0).map((server) => server.stop())));
afterAll(async () => {
  issuer.stop();
  await client.close();
});

async function start(options: Partial<StartOptions> = {}) {
  const dashboard = await startDashboard({ client, port: 0, logger, ...options });
  running.push(dashboard);
  return dashboard.url;
}

describe('with no auth', () => {
  test('it binds to loopback, and to nothing else', async () => {
    expect(await start()).toMatch(/^http:\/\/127\.0\.0\.1:\d+$/);
    await expect(start({ host: '0.0.0.0' })).rejects.toThrow('Give a loopback address, or set "auth"');
  });

  test.each([
    ['localhost:9000', 200],
    ['[::1]', 200],
    ['shop.test', 403],
    ['localhost.shop.test', 403],
    ['127.0.0.1.shop.test', 403],
  ])('the Host %s gets %i', async (host, status) => {
    const url = await start();
    for (const path of ['/', '/api/session']) {
      const answered = new Promise((resolve) =>
        get(url + path, { headers: { host } }, (response) => resolve(response.resume().statusCode)),
      );
      expect(await answered).toBe(status);
    }
  });

  test.each([
    { origin: 'https://shop.test' },
    { origin: 'http://127.0.0.1:1' },
    { origin: 'null' },
    { 'sec-fetch-site': 'cross-site' },
    { 'sec-fetch-site': 'same-site' },
  ])('a page elsewhere is refused: %j', async (headers) => {
    const url = await start();
    const answer = await caller(url)('POST /api/units/none/hold', undefined, headers as never);
    expect([answer.status, answer.body.error.code]).toEqual([403, 'WRONG_ORIGIN']);
    expect((await caller(url)('GET /api/session', undefined, { origin: url })).status).toBe(200);
  });
});

describe('tokens', () => {
  const sessionOf = (url: string, token: string) => caller(url, token)('GET /api/session');

  test.each([
    [['default:read'], 'reader'],
    [['default:write'], 'admin'],
    [['default:read', 'default:admin'], 'admin'],
    [['temporal-system:read'], 'reader'],
    [['other:admin', 'default:read'], 'reader'],
    [['other:admin'], undefined],
    [['default:worker'], undefined],
    ['default:write', undefined],
    [undefined, undefined],
  ])('the permissions %j give the role %s', async (permissions, role) => {
    const { status, body } = await sessionOf(
      await start({ auth: { jwksUrl: issuer.jwksUrl } }),
      await issuer.sign({ permissions }),
    );
    expect([status, body.user?.role]).toEqual([role ? 200 : 403, role]);
  });

  test('audience, issuer, subject, expiry and the kind of signature are checked', async () => {
    const url = await start({ auth: { jwksUrl: issuer.jwksUrl, audience: 'ops', issuer: 'sso' } });
    const claims = { sub: 'operator', permissions: ['default:read'], aud: 'ops', iss: 'sso' };
    expect((await sessionOf(url, await issuer.sign(claims))).status).toBe(200);
    const refused = [
      await issuer.sign({ ...claims, aud: 'shop' }),
      await issuer.sign({ ...claims, iss: 'other' }),
      await issuer.sign({ ...claims, sub: undefined }),
      await issuer.sign({ ...claims, exp: undefined }),
      await new SignJWT(claims).setProtectedHeader({ alg: 'HS256', kid: 'key-1' }).sign(new Uint8Array(32)),
      new UnsecuredJWT(claims).encode(),
      'not-a-token',
    ];
    for (const token of refused) expect((await sessionOf(url, token)).status).toBe(401);
  });

  test('keys may be in a file, and their loss is not blamed on the token', async () => {
    const dir = mkdtempSync(join(tmpdir(), 'jwks-'));
    writeFileSync(join(dir, 'jwks.json'), `\uFEFF${JSON.stringify(issuer.jwks)}`);
    const url = await start({ auth: { jwksUrl: pathToFileURL(join(dir, 'jwks.json')).href } });
    const { reader } = await issuer.tokensFor('default');
    expect((await sessionOf(url, reader)).status).toBe(200);
    rmSync(dir, { recursive: true });
    expect(await sessionOf(url, reader)).toMatchObject({
      status: 503,
      body: { error: { code: 'KEYS_UNAVAILABLE' } },
    });
  });
});

describe('bodies', () => {
  test.each([
    [
      'too large',
      JSON.stringify({ handler: 'A', input: 'x'.repeat(2 ** 21) }),
      413,
      'limit of 2097152 bytes',
    ],
    ['with too large an input', JSON.stringify({ handler: 'A', input: 'x'.repeat(2 ** 20) }), 413, '1 MiB'],
    [
      'nested without end',
      `${'['.repeat(100_000)}${']'.repeat(100_000)}`,
      400,
      'nested more than 200 levels',
    ],
    ['cut short', '{"handler":', 400, 'cannot be read as JSON'],
    ['with a number that would change', '{"handler":"A","input":9007199254740993}', 400, 'would lose digits'],
    ['with a misspelt option', '{"handler":"A","options":{"priorty":1}}', 400, 'Did you mean "priority"?'],
    [
      'with a bad option, after a BOM',
      '\uFEFF{"handler":"A","options":{"priority":-1}}',
      400,
      '"priority" cannot be -1',
    ],
  ])('one that is %s is refused', async (_name, body, status, message) => {
    const answer = await caller(await start())('POST /api/units', body);
    expect([answer.status, answer.body.error.message]).toEqual([status, expect.stringContaining(message)]);
  });

  test('the limit holds for a body that states no length', async () => {
    const body = new Blob(['x'.repeat(2 ** 21 + 1)]).stream();
    const response = await fetch(`${await start()}/api/units`, { method: 'POST', body, duplex: 'half' });
    expect(response.status).toBe(413);
  });

  test('what a plain form could send is refused', async () => {
    const answer = await caller(await start())(
      'POST /api/units',
      { handler: 'A' },
      { 'content-type': 'text/plain' },
    );
    expect(answer.status).toBe(415);
  });
});

describe('mounted in a server of the host', () => {
  const auth = (request: Request) =>
    request.headers.get('cookie') === 'user=1' ? ({ name: 'User 1', role: 'admin' } as const) : undefined;

  test('it copes with a framework that cuts the path and reads the body', async () => {
    const { listener } = createDashboard({ client, auth, basePath: '/ops/', logger });
    const host = await serve((request, response) => {
      void json(request)
        .catch(() => undefined)
        .then((body) => {
          listener(
            Object.assign(request, {
              body,
              originalUrl: request.url,
              url: request.url!.slice('/ops'.length),
            }),
            response,
          );
        });
    });
    running.push(host);
    const call = caller(`${host.url}/ops`);
    expect((await call('GET /api/session')).status).toBe(401);
    const answer = await call(
      'POST /api/units',
      { handler: 'A', options: { priority: -1 } },
      { cookie: 'user=1' },
    );
    expect(answer.body.error.path).toBe('priority');
  });

  test.each(['/a/ops', '/a/ops/'])('the page at %s finds its files', async (path) => {
    const { fetch } = createDashboard({ client, auth, basePath: '/a/ops', logger });
    const page = await fetch(new Request(`http://shop.test${path}`));
    expect(page.headers.get('content-security-policy')).toContain("default-src 'none'");
    const links = Array.from(
      (await page.text()).matchAll(/(?:src|href)="(.*?)"/g),
      ([, link]) => new URL(link!, `http://shop.test${path}`),
    );
    expect(await Promise.all(links.map(async (link) => (await fetch(new Request(link))).status))).toEqual([
      200, 200, 200,
    ]);
  });

  test.each([
    () => ({ name: 'User 1', role: 'owner' }),
    () => true,
    () => Promise.reject(new Error('private detail')),
  ])('a faulty auth function lets nobody in, and only the log says why', async (faulty) => {
    const { fetch } = createDashboard({ client, auth: faulty as never, logger });
    const response = await fetch(new Request('http://shop.test/api/session'));
    expect(response.status).toBe(500);
    expect(await response.text()).not.toContain(lines.at(-1).err.message);
  });

  test('it needs auth', () => {
    expect(() => createDashboard({ client } as never)).toThrow('"auth" cannot be undefined');
  });
});

test.each([
  [{ prot: 1 }, 'Did you mean "port"?'],
  [{ client: Promise.resolve() }, 'a client from connect()'],
  [{ auth: { jwksUrl: 'keys.json' } }, 'an https:, http: or file: URL'],
  [{ temporalUiUrl: 'localhost:8233' }, 'an http: or https: URL'],
  [{ records: {} }, 'createRecords'],
])('the options %j are refused', async (options, message) => {
  await expect(start(options as never)).rejects.toThrow(message);
});

test('a port in use is named', async () => {
  const port = Number(new URL(await start()).port);
  await expect(start({ port })).rejects.toThrow(`port ${port} of 127.0.0.1: it is in use`);
});

test('the entry loads neither Kysely nor the worker, and replaces no global', () => {
  const script = `
    const before = Response;
    require('./dist/client').connect({ address: process.env.TEST_TEMPORAL_ADDRESS }).then((client) => {
      require('./dist/dashboard').createDashboard({ client, auth() {} });
      const heavy = Object.keys(require.cache).filter((file) => /kysely|@temporalio.worker/.test(file));
      console.log(JSON.stringify([heavy, Response === before]));
      return client.close();
    });`;
  expect(
    JSON.parse(execFileSync(process.execPath, ['-e', script], { encoding: 'utf8', env: process.env })),
  ).toEqual([[], true]);
});
