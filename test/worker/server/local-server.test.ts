import { fork } from 'node:child_process';
import { once } from 'node:events';
import { mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { rm } from 'node:fs/promises';
import { type AddressInfo, createServer } from 'node:net';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { Client, Connection } from '@temporalio/client';
import { UNIT_ATTRIBUTES } from '../../../src/attributes';
import { type LocalServer, startLocalServer } from '../../../worker/server/local-server';
import { isListening, probePort } from '../../../worker/server/ports';
import { useSandbox } from './machine';

const started: LocalServer[] = [];
afterEach(() => Promise.all(started.splice(0).map((server) => server.stop())));
const at = useSandbox();

async function start(options = {}) {
  const server = await startLocalServer({ dir: at('my data'), port: 0, onProgress: jest.fn(), ...options });
  started.push(server);
  return server;
}

async function withClient<T>(address: string, use: (client: Client, connection: Connection) => Promise<T>) {
  const connection = await Connection.connect({ address });
  try {
    return await use(new Client({ connection }), connection);
  } finally {
    await connection.close();
  }
}

const store = (address: string) =>
  withClient(address, (client) => client.workflow.start('Kept', { workflowId: 'kept', taskQueue: 'none' }));
const stored = (address: string) =>
  withClient(address, (client) => client.workflow.getHandle('kept').describe());
const portOf = (address: string) => Number(address.split(':').at(-1));
const answers = (address: string) => isListening({ host: '127.0.0.1', port: portOf(address) });

function giveData(record: string | undefined, database: string) {
  mkdirSync(at('my data'));
  writeFileSync(at('my data/temporal.db'), database);
  if (record !== undefined) writeFileSync(at('my data/version.json'), record);
}

test('serves a Web UI and a namespace that is ready for units', async () => {
  const onProgress = jest.fn();
  const { address, uiUrl } = await start({ onProgress });

  expect(onProgress).toHaveBeenLastCalledWith(
    expect.stringMatching(/^Starting Temporal 1\.\d+\.\d+ with .+ \(from /),
  );
  expect(await (await fetch(uiUrl)).text()).toContain('<html');
  await withClient(address, async (_client, { workflowService, operatorService }) => {
    const { config } = await workflowService.describeNamespace({ namespace: 'default' });
    expect(Number(config?.workflowExecutionRetentionTtl?.seconds) / 86_400).toBe(30);
    const { customAttributes } = await operatorService.listSearchAttributes({ namespace: 'default' });
    expect(Object.keys(customAttributes).sort()).toEqual([...UNIT_ATTRIBUTES].sort());
    const { serverVersion } = await workflowService.getSystemInfo({});
    expect(JSON.parse(readFileSync(at('my data/version.json'), 'utf8'))).toEqual({ v: 1, serverVersion });
  });
});

test('holds its folder while it runs, and keeps its data through a restart on the same ports', async () => {
  const first = await start();
  await store(first.address);
  await expect(start()).rejects.toThrow(/Another local server is using the data in .*my data/);

  await Promise.all([first.stop(), first.stop()]);
  expect(await answers(first.address)).toBe(false);

  const second = await start({ port: portOf(first.address), uiPort: portOf(first.uiUrl) });
  expect(second).toMatchObject({ address: first.address, uiUrl: first.uiUrl });
  expect(await stored(second.address)).toMatchObject({ type: 'Kept' });
});

test('installs no signal handler, ends with an owner killed by SIGKILL, and loses nothing', async () => {
  const owner = fork(join(__dirname, 'fixtures/owner.js'), [at('my data')], { execArgv: [] });
  try {
    const [{ address, uiUrl, signalHandlers }] = await once(owner, 'message');
    expect(signalHandlers).toEqual([]);
    await store(address);
    owner.kill('SIGKILL');
    while ((await answers(address)) || (await answers(uiUrl))) await sleep(20);
  } finally {
    owner.kill('SIGKILL');
  }
  expect(await stored((await start()).address)).toMatchObject({ type: 'Kept' });
});

test.each(['a?b#c%20', '-é'])('keeps its database inside a folder named %s', async (name) => {
  await start({ dir: at(name) });
  expect(readdirSync(at())).toEqual([name]);
  expect(readdirSync(at(name))).toEqual(expect.arrayContaining(['temporal.db', 'temporal.db-wal']));
});

test('starts whatever proxy and other Temporal the environment names', async () => {
  const nowhere = `127.0.0.1:${await probePort(0)}`;
  Object.assign(process.env, {
    http_proxy: `http://${nowhere}`,
    no_proxy: '',
    TEMPORAL_ADDRESS: nowhere,
    TEMPORAL_NAMESPACE: 'other',
    TEMPORAL_API_KEY: 'for-another-server',
  });
  const { uiUrl } = await start();
  expect((await fetch(`${uiUrl}/api/v1/namespaces/default`)).status).toBe(200);
});

test.each(['port', 'uiPort'])('names a %s that is in use', async (option) => {
  const other = createServer().listen(0, '127.0.0.1');
  await once(other, 'listening');
  const { port } = other.address() as AddressInfo;
  await expect(start({ uiPort: 0, [option]: port }).finally(() => other.close())).rejects.toMatchObject({
    code: 'CONFLICT',
    message: expect.stringMatching(new RegExp(`^Port ${port} is in use.*another "${option}"`)),
  });
});

test('reports a damaged database, leaves it as it is, and frees the folder', async () => {
  await (await start()).stop();
  const record = readFileSync(at('my data/version.json'), 'utf8');
  const garbage = 'not a database'.repeat(100);
  await rm(at('my data'), { recursive: true });
  giveData(`\uFEFF${record}\r\n`, garbage);

  for (let attempt = 0; attempt < 2; attempt++) {
    await expect(start()).rejects.toThrow(/did not start.*not a database[^]*server\.log.*to start empty/);
  }
  expect(readFileSync(at('my data/temporal.db'), 'utf8')).toBe(garbage);
});

test.each([undefined, '', '{"v":2}', 'null'])('refuses data whose version record is %p', async (record) => {
  giveData(record, '');
  await expect(start()).rejects.toThrow(/version\.json is missing or unreadable/);
});

test('refuses a folder that is a file', async () => {
  writeFileSync(at('my data'), '');
  await expect(start()).rejects.toThrow(/cannot use .*my data/);
});

test.each([
  [{ uiport: 1 }, 'Did you mean "uiPort"?'],
  [{ port: '7233' }, '"port" cannot be "7233"'],
  [{ port: 65_536 }, 'from 0 to 65535'],
  [{ port: 5, uiPort: 5 }, 'other than "port"'],
  [{ dir: '' }, '"dir" cannot be ""'],
  [{ onProgress: true }, 'Give a function'],
])('refuses the options %j', async (options, message) => {
  await expect(start(options)).rejects.toThrow(message);
});
