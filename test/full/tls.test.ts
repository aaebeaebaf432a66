import { execFileSync } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { type AddressInfo, connect } from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { pipeline } from 'node:stream';
import { createServer, type Server } from 'node:tls';
import { defineHandler } from '../../client';
import { useTemporal } from '../support/temporal';

const temporal = useTemporal();
const echo = defineHandler({ name: 'Echo', execute: async (ctx) => ctx.input });
const dir = mkdtempSync(join(tmpdir(), 'execution-units-tls-'));
const env = process.env;

/** Demands a client certificate, and passes what it decrypts to the shared server. */
let front: Server;
let address: string;

function issue(name: string, ...more: string[]) {
  const key = ['-newkey', 'rsa:2048', '-nodes', '-keyout', `${name}.key`];
  const args = ['req', '-x509', ...key, '-subj', `/CN=${name}`, '-out', `${name}.pem`, ...more];
  execFileSync('openssl', args, { cwd: dir, stdio: 'pipe' });
}

beforeAll(async () => {
  issue('ca');
  const signed = ['-CA', 'ca.pem', '-CAkey', 'ca.key', '-addext', 'basicConstraints=CA:FALSE'];
  issue('server', ...signed, '-addext', 'subjectAltName=DNS:temporal.test');
  issue('client', ...signed);

  const [ca, cert, key] = ['ca.pem', 'server.pem', 'server.key'].map((file) => readFileSync(join(dir, file)));
  const { hostname, port } = new URL(`tcp://${temporal.address}`);
  front = createServer({ ca, cert, key, requestCert: true, ALPNProtocols: ['h2'] }, (socket) =>
    pipeline(socket, connect(Number(port), hostname), socket, () => undefined),
  );
  await once(front.listen(0, '127.0.0.1'), 'listening');
  address = `127.0.0.1:${(front.address() as AddressInfo).port}`;
});

beforeEach(() => {
  process.env = {
    ...env,
    TEMPORAL_TLS_SERVER_NAME: 'temporal.test',
    TEMPORAL_TLS_SERVER_CA_CERT_PATH: join(dir, 'ca.pem'),
    TEMPORAL_TLS_CLIENT_CERT_PATH: join(dir, 'client.pem'),
    TEMPORAL_TLS_CLIENT_KEY_PATH: join(dir, 'client.key'),
  };
});

afterAll(() => {
  process.env = env;
  front.close();
  rmSync(dir, { recursive: true });
});

test("a client and a worker use mutual TLS through Temporal's variables", async () => {
  await temporal.worker([echo], { address });
  const units = await temporal.client({ address });
  expect(await units.execute(echo, 'over TLS')).toMatchObject({ data: 'over TLS' });
});

test('a server with a certificate for another name is not trusted', async () => {
  process.env.TEMPORAL_TLS_SERVER_NAME = 'other.test';
  await expect(temporal.client({ address })).rejects.toMatchObject({ code: 'UNREACHABLE' });
});
