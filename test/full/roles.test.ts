import { exportJWK, generateKeyPair, type KeyLike, SignJWT } from 'jose';
import { connect, defineHandler, type ExecutionClient } from '../../client';
import { type ExecutionWorker, startWorker } from '../../worker';
import { type FullServer, startFullServer } from '../support/full-server';
import { createNamespace } from '../support/namespace';
import { collect, eventually, silent } from '../support/temporal';

const double = defineHandler({ name: 'Double', execute: async (ctx) => Number(ctx.input) * 2 });
const needs = (role: string, permission: string) => ({
  code: 'PERMISSION_DENIED',
  permission,
  message: expect.stringContaining(`needs the ${role} role`),
});

let signingKey: KeyLike;
let server: FullServer;
let worker: ExecutionWorker;
let doneId: string;
const clients: ExecutionClient[] = [];

function token(permission: string, { key = signingKey, expires = '1h' } = {}) {
  return new SignJWT({ permissions: [permission] })
    .setProtectedHeader({ alg: 'RS256', kid: 'test' })
    .setSubject('tester')
    .setExpirationTime(expires)
    .sign(key);
}

/** Gives the token as a deployment would, and nothing about TLS: the server speaks plain text. */
async function withToken<T>(apiKey: string | undefined, open: () => Promise<T>) {
  if (apiKey !== undefined) process.env.TEMPORAL_API_KEY = apiKey;
  try {
    return await open();
  } finally {
    delete process.env.TEMPORAL_API_KEY;
  }
}

const options = () => ({ address: server.address, namespace: 'default', logger: silent });

async function clientWith(apiKey: string | undefined) {
  const client = await withToken(apiKey, () => connect(options()));
  clients.push(client);
  return client;
}

beforeAll(async () => {
  const { privateKey, publicKey } = await generateKeyPair('RS256');
  signingKey = privateKey;
  server = await startFullServer({ jwks: { keys: [{ ...(await exportJWK(publicKey)), kid: 'test' }] } });
  worker = await withToken(await token('default:write'), () =>
    startWorker({ ...options(), handlers: [double] }),
  );
  doneId = (await worker.client.execute(double, 1, { referenceId: 'done', correlationId: 'seed' })).unitId;
});

afterAll(async () => {
  await Promise.all(clients.map((client) => client.close()));
  await worker.stop();
  await server.stop();
});

test("an Admin's token submits and steers", async () => {
  const admin = await clientWith(await token('default:write'));
  expect(await admin.execute(double, 21)).toMatchObject({ status: 'succeeded', data: 42 });

  const held = await admin.executeAsync(double, 2, { onHold: true });
  await admin.release(held.id);
  expect(await held.result()).toMatchObject({ status: 'succeeded', data: 4 });
});

describe("a Reader's token", () => {
  let reader: ExecutionClient;
  let heldId: string;
  beforeAll(async () => {
    reader = await clientWith(await token('default:read'));
    heldId = (await worker.client.executeAsync(double, 3, { onHold: true })).id;
  });

  test('lists and reads', async () => {
    await eventually(async () =>
      expect(await collect(reader.list({ correlationId: 'seed' }))).toMatchObject([{ id: doneId }]),
    );
    expect(await reader.count({ correlationId: 'seed' })).toBe(1);
    expect(await reader.get(doneId)).toMatchObject({ status: 'succeeded', input: 1, data: 2 });
    expect(await reader.result(doneId)).toMatchObject({ data: 2 });
    expect(await reader.handlers.list()).toMatchObject([{ name: 'Double' }]);
  });

  test('cannot submit, and nothing is stored', async () => {
    await expect(reader.executeAsync(double, 1, { referenceId: 'refused' })).rejects.toMatchObject(
      needs('Admin', 'default:write'),
    );
    expect(await reader.findByReferenceId('refused')).toBeUndefined();
  });

  test.each<[string, () => Promise<unknown>]>([
    ['release', () => reader.release(heldId)],
    ['cancel', () => reader.cancel(heldId)],
    ['rerun', () => reader.rerun(doneId)],
    ['change a setting', () => reader.settings.set('limit', 1)],
    ['pause a handler', () => reader.handlers.pause('Double')],
    [
      'run a worker',
      async () => startWorker({ ...options(), handlers: [double], apiKey: await token('default:read') }),
    ],
  ])('cannot %s', async (_action, act) => {
    await expect(act()).rejects.toMatchObject(needs('Admin', 'default:write'));
    expect(await reader.get(heldId)).toMatchObject({ status: 'held' });
  });
});

test.each<[string, () => Promise<string | undefined>]>([
  ['no token', async () => undefined],
  ['an expired token', () => token('default:write', { expires: '1 minute ago' })],
  [
    'a token signed by another key',
    async () => token('default:write', { key: (await generateKeyPair('RS256')).privateKey }),
  ],
  ["another namespace's token", () => token('other:admin')],
])('%s gets nothing', async (_kind, makeToken) => {
  const calls: ((client: ExecutionClient) => Promise<unknown>)[] = [
    (client) => collect(client.list({})),
    (client) => client.count({}),
    (client) => client.get(doneId),
    (client) => client.result(doneId),
    (client) => client.settings.list(),
    (client) => client.executeAsync(double, 1),
  ];
  // Temporal refuses a bad token as the client connects, and a missing one only at the first real call.
  const connecting = clientWith(await makeToken());
  for (const call of calls) {
    await expect(connecting.then(call)).rejects.toMatchObject({ code: 'PERMISSION_DENIED' });
  }
});

test('a worker that may not add the search attributes says who must, and one that may adds them', async () => {
  const namespace = await createNamespace(server.internalAddress, 'fresh', false);
  const start = async (permission: string) =>
    startWorker({ ...options(), namespace, handlers: [double], apiKey: await token(permission) });

  await expect(start('fresh:write')).rejects.toThrow(/needs "fresh:admin".*execution-units setup/);
  const allowed = await start('fresh:admin');
  expect(await allowed.client.execute(double, 4).finally(() => allowed.stop())).toMatchObject({ data: 8 });
});
