import { type ChildProcess, execFile, spawn } from 'node:child_process';
import { once } from 'node:events';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { promisify } from 'node:util';
import { startTestKit, type TestKit } from 'execution-units/testing';
import { revenueReport } from '../handlers/revenue-report';
import { openSampleCrm } from '../handlers/sample-crm';
import { createApp } from './app';

let kit: TestKit;

beforeAll(async () => {
  const handlers = [revenueReport(await openSampleCrm())];
  kit = await startTestKit({ handlers, taskQueue: 'app', address: process.env.TEST_TEMPORAL_ADDRESS });
});
afterAll(() => kit.stop());

const request = async (path: string, init?: RequestInit) => createApp(kit.client).request(path, init);
const post = (body: string, headers = {}) => request('/reports', { method: 'POST', body, headers });

test('takes a report once, and tells its progress', async () => {
  const key = { 'idempotency-key': 'year/2025' };
  const [first, repeat] = [await post('{"year":2025}', key), await post('{"year":2025}', key)];
  expect([first.status, await repeat.json()]).toEqual([202, await first.json()]);

  await kit.drain();
  expect(await kit.submitted()).toHaveLength(1);
  expect(await (await request(first.headers.get('location')!)).json()).toEqual({
    status: 'succeeded',
    progress: { percent: 100 },
    report: { '2025-03': 1500 },
  });
});

test('refuses bad requests', async () => {
  const replies = [
    await post('{"year":"soon"}'),
    await post('not JSON'),
    await post('{"year":2025}', { 'idempotency-key': 'k'.repeat(300) }),
    await post(' '.repeat(2000)),
    await request('/reports/unknown'),
  ];
  expect(replies.map(({ status }) => status)).toEqual([400, 400, 400, 413, 404]);
});

test('the client script runs every example on the service', async () => {
  const { address, namespace } = kit.client;
  const env = { ...process.env, TEMPORAL_ADDRESS: address, TEMPORAL_NAMESPACE: namespace, PORT: '0' };
  const script = (name: string) => ['--import', 'tsx', join(__dirname, name)];
  const service = spawn(process.execPath, script('main.ts'), { env, stdio: ['ignore', 'pipe', 'inherit'] });
  const exit = once(service, 'exit');
  try {
    expect((await fetch(`${await urlOf(service)}/reports/unknown`)).status).toBe(404);
    const { stdout } = await promisify(execFile)(process.execPath, script('client-script.ts'), { env });
    expect(stdout.trim().split('\n')).toEqual([
      'WelcomeAccount succeeded: {"taskId":2}',
      'EnrichAccount succeeded: {"industry":"Software","rating":"cold"}',
      'SyncAccounts succeeded: {"items":2,"chunks":1,"failedChunks":0}',
      'SendInvoice succeeded: {"invoice":"INV-1"}',
      'CleanUpTasks succeeded: {"deleted":1}',
      'RevenueReport succeeded: {"2025-03":1500}',
    ]);
  } finally {
    service.kill('SIGTERM');
  }
  expect(await exit).toEqual([0, null]);
});

async function urlOf({ stdout }: ChildProcess): Promise<string> {
  for await (const line of createInterface(stdout!)) {
    if (!line.startsWith('Listening on ')) continue;
    setImmediate(() => stdout!.resume());
    return line.slice('Listening on '.length);
  }
  throw new Error('The service ended before it listened.');
}
