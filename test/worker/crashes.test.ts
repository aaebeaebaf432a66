import { mkdtemp, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { connect, type ExecutionClient, ExecutionUnit } from '../../client';
import { type LocalServer, startLocalServer } from '../../worker/server/local-server';
import { freePorts } from '../support/free-ports';
import { collect, eventually, silent, until, untilUnit, useTemporal } from '../support/temporal';
import { forkWorker, type WorkerProcess } from '../support/worker-process';

const temporal = useTemporal();
const HANDLERS = join(__dirname, 'fixtures/crash-handlers.js');

let messages: any[];
const running: WorkerProcess[] = [];
beforeEach(() => void (messages = []));
afterEach(() => Promise.all(running.splice(0).map((worker) => worker.kill())));

async function startProcess(options: object = temporal.options()) {
  const worker = await forkWorker(HANDLERS, { ...options, logger: undefined }, (message) =>
    messages.push(message),
  );
  running.push(worker);
  return worker;
}

const attemptsOf = (item: string) =>
  messages.filter((message) => message.item === item && !message.outcome).map(({ attempt }) => attempt);

test('a worker that is killed in the middle of handlers loses nothing, and repeats nothing that had finished', async () => {
  const first = await startProcess();
  const units = await temporal.client();
  const plain = await units.executeAsync('Report', 'plain hang');
  const only = await units.executeAsync('OneAtATime', 'only hang', {
    retry: { maxAttempts: 1 },
    finalizer: 'Report',
  });
  const chain = await units.chain(
    ['step 1', 'step hang', 'step 3'].map((payload) => ({ handler: 'Report', payload })),
  );
  const batch = await units.batch('Report', {
    items: ['chunk 1', 'chunk hang', 'chunk 3'],
    chunkSize: 1,
    concurrency: 1,
  });
  const [held, dropped] = [
    await units.executeAsync('Report', 'held hang'),
    await units.executeAsync('Report', 'dropped hang'),
  ];
  await until(() => messages.filter(({ item }) => item.endsWith('hang')).length === 6);
  // Temporal times out no attempt of an activity that is paused.
  for (const { id } of [held, dropped]) await units.hold(id);
  const next = await units.executeAsync('OneAtATime', 'next');
  await first.kill();
  await startProcess();

  await units.release(held.id);
  await units.cancel(dropped.id);
  expect(await held.result()).toMatchObject({ status: 'succeeded', attempts: 2 });
  expect(await dropped.result()).toMatchObject({ status: 'cancelled', attempts: 1 });
  expect(await plain.result()).toMatchObject({ data: 'plain hang', attempts: 2 });
  expect((await units.get(plain.id))!.attemptLog).toMatchObject([
    { error: { type: 'HeartbeatTimeout' } },
    { attempt: 2 },
  ]);
  expect(await only.result()).toMatchObject({
    status: 'failed',
    attempts: 1,
    error: { message: expect.stringContaining('heartbeatTimeout') },
  });
  for (const handle of [next, chain, batch]) expect((await handle.result()).status).toBe('succeeded');
  await until(() => messages.some(({ outcome }) => outcome === 'failed'));
  const items = ['only hang', 'step 1', 'step hang', 'step 3', 'chunk 1', 'chunk hang', 'chunk 3'];
  expect(items.map(attemptsOf)).toEqual([[1], [1], [1, 2], [1], [1], [1, 2], [1]]);
});

test('a limit of 2 per key is reached and never exceeded by two workers, one of which is killed', async () => {
  const [doomed] = await Promise.all([startProcess(), startProcess()]);
  const units = await temporal.client();
  const built = Array.from({ length: 200 }, (_, n) =>
    ExecutionUnit.configure()
      .withHandler('TwoPerKey')
      .withPayload({ key: n % 5 })
      .build(),
  );
  const results = units.executeAll(built);
  await until(
    () =>
      messages.filter(({ end }) => end).length >= 100 && new Set(messages.map(({ pid }) => pid)).size === 2,
    150_000,
  );
  await doomed.kill();
  const killedAt = Date.now();
  expect([...(await results).values()].filter((result) => result.isSuccess())).toHaveLength(200);

  const spans = messages
    .filter(({ start }) => start)
    .map(({ key, id, pid, start }) => {
      const end =
        messages.find((other) => other.id === id && other.pid === pid && other.end >= start)?.end ?? killedAt;
      return { key, start, end };
    });
  const overlaps = spans.map(
    ({ key, start }) =>
      spans.filter((other) => other.key === key && other.start <= start && start < other.end).length,
  );
  expect(Math.max(...overlaps)).toBe(2);
}, 300_000);

describe('a server that is restarted', () => {
  let dir: string;
  let port: number | undefined;
  let server: LocalServer;
  let units: ExecutionClient;
  const startServer = async () => (server = await startLocalServer({ dir, port, uiPort: 0 }));

  beforeEach(async () => {
    dir = await mkdtemp(join(tmpdir(), 'execution-units-restart-'));
    [port] = await freePorts(1);
    await startServer();
    units = await connect({ address: server.address, logger: silent });
  });
  afterEach(async () => {
    await units.close();
    await server.stop();
    await rm(dir, { recursive: true, force: true });
  });

  test('keeps delayed and held units, and its clients and workers carry on', async () => {
    await startProcess({ address: server.address });
    const delayed = await units.executeAsync('Report', 'delayed', { delay: '3s' });
    const held = await units.executeAsync('Report', 'held', { onHold: true });
    await server.stop();

    const unit = ExecutionUnit.configure().withHandler('Report').withPayload('during').build();
    await expect(units.execute(unit)).rejects.toMatchObject({
      code: 'UNREACHABLE',
      address: server.address,
      unitId: unit.id,
    });
    await startServer();
    await untilUnit(units, held.id, { status: 'held' });
    await units.release(held.id);
    const results = [await delayed.result(), await held.result(), await units.execute(unit)];
    expect(results.map(({ data }) => data)).toEqual(['delayed', 'held', 'during']);
    await units.handlers.disable('Report');
    expect((await units.execute('Report', 'after')).status).toBe('skipped');
  });

  test("catches up on a schedule's runs that fell due while it was down", async () => {
    await startProcess({ address: server.address });
    await units.schedules.upsert({ name: 'tick', every: '1s', target: 'Report', overlap: 'allow' });
    await until(() => units.count({ handler: 'Report' }));
    await server.stop();
    const missed = new Date(Math.ceil(Date.now() / 1000) * 1000);
    await until(() => Date.now() > missed.getTime());
    await startServer();
    // Temporal ends a run's id with the time at which it was due.
    const due = missed.toISOString().replace('.000', '');
    await eventually(async () =>
      expect((await collect(units.list())).filter(({ id }) => id.endsWith(due))).toHaveLength(1),
    );
  });
});
