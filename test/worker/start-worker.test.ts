import { execFile, spawn } from 'node:child_process';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { Connection } from '@temporalio/client';
import { NativeConnection, Worker } from '@temporalio/worker';
import { defineHandler } from '../../client';
import { ensureRuntime } from '../../worker/runtime';
import { aborted, eventually, historyOf, latch, silent, until, useTemporal } from '../support/temporal';

const temporal = useTemporal();
beforeAll(() => ensureRuntime(silent, undefined));
const echo = defineHandler({ name: 'Echo', execute: (ctx) => ctx.input });

test("the worker's own client starts units eagerly, so the start's reply carries the first task", async () => {
  const { client } = await temporal.worker([echo]);
  const isEager = async (units: typeof client) => {
    const [started] = await historyOf(units, (await units.execute(echo)).unitId);
    return started!.workflowExecutionStartedEventAttributes!.eagerExecutionAccepted;
  };
  expect([await isEager(client), await isEager(await temporal.client())]).toEqual([true, false]);
});

test('a script hooks no signal, and exits by itself once it has stopped its worker', async () => {
  const script = `
    const { defineHandler } = require('execution-units');
    const { startWorker } = require('execution-units/worker');
    const one = defineHandler({ name: 'One', execute: () => 1 });
    startWorker({ handlers: [one] }).then(async (worker) => {
      const { data } = await worker.client.execute(one);
      console.log(data, ['SIGINT', 'SIGTERM', 'SIGQUIT', 'SIGUSR2'].map((name) => process.listenerCount(name)).join(''));
      await worker.stop();
    });`;
  const { stdout } = await promisify(execFile)(process.execPath, ['-e', script], {
    cwd: join(__dirname, '../..'),
    env: temporal.env(),
  });
  expect(stdout).toBe('1 0000\n');
});

test('a worker says why it cannot run a unit, as where it lacks the key', async () => {
  const units = await temporal.client({ encryption: { keys: { only: new Uint8Array(32) } } });
  await units.executeAsync(echo);
  const script = `require('execution-units/worker').startWorker({
    taskQueue: '${units.taskQueue}',
    handlers: [{ name: 'Echo', execute: () => 1 }],
  });`;
  const child = spawn(process.execPath, ['-e', script], {
    cwd: join(__dirname, '../..'),
    env: temporal.env(),
  });
  let logged = '';
  for (const stream of [child.stdout, child.stderr]) stream.on('data', (text) => (logged += String(text)));
  try {
    await eventually(() =>
      expect(logged).toContain('Unknown encoding: binary/execution-units-aes-256-gcm-v1'),
    );
  } finally {
    child.kill();
  }
});

test('stop lets a running attempt finish, and submit more', async () => {
  const [started, go] = [latch(), latch()];
  const handler = defineHandler({
    name: 'Finishes',
    async execute({ client }) {
      started.open();
      await go.opened;
      return (await client.executeAsync(echo, 'later')).id;
    },
  });
  const worker = await temporal.worker([handler]);
  const units = await temporal.client();
  const handle = await units.executeAsync(handler);
  await started.opened;
  const stopping = worker.stop();
  go.open();
  await stopping;
  await temporal.worker([echo]);
  const result = await handle.result();
  expect([result.attempts, (await units.result(result.data!)).data]).toEqual([1, 'later']);
});

test.each([
  ['heeds its signal', aborted],
  ['ignores its signal', () => new Promise(() => undefined)],
])('after the grace time an attempt that %s is retried elsewhere', async (_, wait) => {
  let attempts = 0;
  const handler = defineHandler({
    name: 'Outstays',
    retry: { initialInterval: 10 },
    execute: (ctx) => (++attempts === 1 ? wait(ctx.signal) : 'second'),
  });
  const worker = await temporal.worker([handler]);
  const units = await temporal.client();
  const handle = await units.executeAsync(handler);
  await until(() => attempts);
  await worker.stop({ graceTime: 50 });
  await temporal.worker([handler]);
  expect((await handle.result()).data).toBe('second');
  expect((await units.get(handle.id))!.attemptLog[0]!.error!.type).toBe('WorkerStopped');
});

test('a service passes its own connections, keeps its own worker, and closes them itself', async () => {
  const { address, namespace } = temporal;
  const [native, plain] = [
    await NativeConnection.connect({ address }),
    await Connection.connect({ address }),
  ];
  const own = await Worker.create({
    connection: native,
    namespace,
    taskQueue: 'own',
    activities: { work: () => Promise.resolve() },
  });
  await own.runUntil(async () => {
    const spawner = defineHandler({
      name: 'Spawner',
      waitForChildren: true,
      execute: (ctx) => ['a', 'b'].map((letter) => ctx.spawn(echo, letter.repeat(700_000)).id).length,
    });
    const worker = await temporal.worker([echo, spawner], { connection: native });
    const units = await temporal.client({ connection: plain });
    const { unitId } = await units.execute(spawner, 'x'.repeat(100_000));
    expect([(await units.get(unitId))!.data, (await worker.client.get(unitId))!.data]).toEqual([2, 2]);
    expect((await worker.client.execute(echo, 1, { referenceId: 'native' })).duplicate).toBe(false);
    expect((await worker.client.execute(echo, 1, { referenceId: 'native' })).duplicate).toBe(true);
    await Promise.all([worker.stop(), units.close()]);
    expect(own.getState()).toBe('RUNNING');
  });
  await expect(temporal.worker([echo], { connection: plain as never })).rejects.toThrow('NativeConnection');
  expect((await plain.workflowService.getSystemInfo({})).serverVersion).not.toBe('');
  await Promise.all([native.close(), plain.close()]);
});

test('wrong options are refused, naming the cause', async () => {
  class Forgotten {
    execute = () => 1;
  }
  await expect(temporal.worker([echo], { concurency: 1 } as object)).rejects.toThrow(
    'Did you mean "concurrency"',
  );
  await expect(temporal.worker([echo, { ...echo }])).rejects.toThrow('Two handlers have the name "Echo"');
  await expect(temporal.worker([Forgotten as never])).rejects.toThrow('an instance');
  await expect(temporal.worker([echo], { namespace: 'nowhere' })).rejects.toThrow('no namespace "nowhere"');
});
