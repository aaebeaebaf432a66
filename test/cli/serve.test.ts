import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { exportJWK, generateKeyPair, SignJWT } from 'jose';
import { freePorts } from '../support/free-ports';
import { createNamespace, testAddress } from '../support/namespace';
import { eventually, until, useTemporal } from '../support/temporal';
import { HANDLERS, jsonLines, useCommand } from './support';

const temporal = useTemporal();
const cli = useCommand(temporal.env());

async function workerInMidAttempt(name: string, ...flags: string[]) {
  const units = await temporal.client();
  const worker = await cli.serve('worker', HANDLERS, '--task-queue', units.taskQueue, ...flags);
  const input = {
    running: join(cli.dir, `${name}-running`),
    proceed: join(cli.dir, name),
    referenceId: name,
  };
  const handle = await units.executeAsync('Relay', input);
  await until(() => existsSync(input.running));
  return { units, worker, handle };
}

test('after SIGTERM a running handler still submits a unit and completes, and the worker exits', async () => {
  const [metricsPort] = await freePorts(1);
  const flags = ['--health-port', '0', '--metrics-port', `${metricsPort}`, '--concurrency', '2'];
  const { units, worker, handle } = await workerInMidAttempt('sigterm', ...flags);
  const readiness = async () => (await fetch(`${worker.ready.healthUrl}/readyz`)).status;
  expect(await readiness()).toBe(200);
  expect(await (await fetch(`http://127.0.0.1:${metricsPort}/metrics`)).text()).toContain('temporal_');

  worker.child.kill('SIGTERM');
  await until(async () => (await readiness()) === 503);
  cli.write('sigterm', '');

  const { code, stderr } = await worker.ended;
  expect(code).toBe(0);
  expect(jsonLines(stderr)).toContainEqual({ note: expect.stringContaining('Stopping') });
  expect(await units.findByReferenceId('sigterm')).toMatchObject({ handler: 'Echo' });
  // The attempt is recorded; the unit's own end may be left to the next worker.
  await temporal.worker([{ name: 'Relay', execute: () => 'ran again' }]);
  expect(await handle.result()).toMatchObject({ status: 'succeeded', data: 'relayed', attempts: 1 });
});

test('a second signal does not wait for the handler', async () => {
  const { worker } = await workerInMidAttempt('impatient', '--grace-time', '1h');
  await until(() => !worker.child.kill('SIGINT'));
  expect((await worker.ended).code).toBe(130);
});

test('dev serves units, the dashboard and the Web UI, and leaves nothing behind', async () => {
  const dev = await cli.serve('dev', HANDLERS, '--port', '0');
  const { address, dashboardUrl, uiUrl } = dev.ready;
  expect(dev.ready.handlers).toEqual([
    'Echo',
    'EchoAll',
    'EchoTwice',
    'Invoice',
    'NeedFile',
    'Refuse',
    'Relay',
  ]);
  const there = ['--address', address, '--namespace', 'default'];
  expect(await cli.json('run', 'Echo', '--input', '7', ...there)).toMatchObject({ data: 7 });
  expect((await fetch(uiUrl)).status).toBe(200);
  expect((await fetch(`${dashboardUrl}/api/handlers`)).status).toBe(200);
  const findings = await cli.json('doctor', ...there);
  expect(findings.filter(({ verdict }: { verdict: string }) => verdict !== 'ok')).toEqual([]);

  dev.child.kill('SIGINT');
  expect((await dev.ended).code).toBe(0);
  await expect(fetch(uiUrl)).rejects.toThrow();
  expect(await cli.run('list', ...there)).toEqual({
    code: 2,
    stdout: '',
    stderr: expect.stringContaining(`Temporal cannot be reached at ${address}`),
  });
});

test.each([
  ['dev', []],
  ['dashboard', ['--records']],
])('%s shows the records that a file exports', async (command, flags) => {
  const served = await cli.serve(command, ...flags, join(__dirname, 'fixtures/records.ts'), '--port', '0');
  const answer = await fetch(`${served.ready.dashboardUrl ?? served.ready.url}/api/records/tables`);
  expect(await answer.json()).toMatchObject({ tables: [{ name: 'accounts' }] });
  served.child.kill('SIGTERM');
  expect((await served.ended).code).toBe(0);
});

test('the dashboard takes only tokens for its audience', async () => {
  const { publicKey, privateKey } = await generateKeyPair('ES256');
  const jwks = cli.write('jwks.json', JSON.stringify({ keys: [await exportJWK(publicKey)] }));
  const jwksUrl = pathToFileURL(join(cli.dir, jwks)).href;
  const dashboard = await cli.serve('dashboard', '--port', '0', '--jwks-url', jwksUrl, '--audience', 'ops');
  async function statusFor(audience: string) {
    const token = await new SignJWT({
      sub: 'operator',
      aud: audience,
      permissions: [`${temporal.namespace}:read`],
    })
      .setProtectedHeader({ alg: 'ES256' })
      .setExpirationTime('1h')
      .sign(privateKey);
    return (
      await fetch(`${dashboard.ready.url}/api/handlers`, { headers: { authorization: `Bearer ${token}` } })
    ).status;
  }
  expect([await statusFor('ops'), await statusFor('other')]).toEqual([200, 401]);
  dashboard.child.kill('SIGTERM');
  expect((await dashboard.ended).code).toBe(0);
});

test('doctor finds missing attributes, which setup adds, and then a unit with no worker', async () => {
  const namespace = await createNamespace(testAddress(), undefined, false);
  const there = ['--namespace', namespace];
  expect(await cli.run('doctor', ...there)).toMatchObject({
    code: 1,
    stdout: expect.stringMatching(/problem +attributes .*CorrelationId.*\n.*execution-units setup/),
  });
  expect((await cli.json('setup', ...there)).added).toContain('CorrelationId');
  expect((await cli.json('setup', ...there)).added).toEqual([]);

  const units = await temporal.client({ namespace });
  const { id } = await units.executeAsync('Echo');
  await units.executeAsync('Echo', {}, { delay: '1d' });
  await eventually(async () => expect(await units.count()).toBe(2));
  const { code, stdout } = await cli.run(
    'doctor',
    '--stuck-after',
    '0s',
    '--json',
    '--task-queue',
    units.taskQueue,
    ...there,
  );
  expect(code).toBe(1);
  expect(
    JSON.parse(stdout).filter(({ verdict }: { verdict: string }) => verdict === 'problem'),
  ).toMatchObject([
    { check: 'workers', remedy: expect.stringContaining(`--task-queue ${units.taskQueue}`) },
    { check: 'units', message: expect.stringMatching(`^1 unit .* ${id}: queued`) },
  ]);
});
