import { defineHandler } from '../../client';
import { type ExecutionWorker, startWorker } from '../../worker';
import { type FullServer, startFullServer } from '../support/full-server';
import { eventually, silent } from '../support/temporal';

const runs: unknown[] = [];
const note = defineHandler({ name: 'Note', execute: async (ctx) => runs.push(ctx.input) });

let server: FullServer;
let worker: ExecutionWorker;

beforeAll(async () => {
  server = await startFullServer();
  worker = await startWorker({
    address: server.address,
    handlers: [note],
    logger: silent,
    health: { port: 0 },
  });
});

afterAll(async () => {
  await worker.stop({ graceTime: 0 });
  await server.stop();
});

const statusOf = async (path: string) => (await fetch(`${worker.healthUrl!}${path}`)).status;

test.each(['restartTemporal', 'restartPostgres'] as const)(
  'through a crash and %s, the worker is live but not ready, and a held unit then runs once',
  async (restart) => {
    const held = await worker.client.executeAsync(note, restart, { onHold: true });

    await server[restart]({
      crash: true,
      async whileDown() {
        await eventually(async () => expect(await statusOf('/readyz')).toBe(503));
        expect(await statusOf('/healthz')).toBe(200);
      },
    });

    await eventually(async () => expect(await statusOf('/readyz')).toBe(200));
    await eventually(() => worker.client.release(held.id));
    expect(await held.result()).toMatchObject({ status: 'succeeded', attempts: 1 });
    expect(runs.filter((input) => input === restart)).toHaveLength(1);
  },
);
