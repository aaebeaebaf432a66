import { Client, Connection } from '@temporalio/client';
import { defineHandler } from '../../client';
import { echo, welcome } from '../support/handlers';
import { unique, untilUnit, useTemporal } from '../support/temporal';

const temporal = useTemporal();
const quick = { initialInterval: 10 };

describe('a caller that has only a name', () => {
  test("gets the handler's defaults from the worker, at no cost in attempts", async () => {
    const units = await temporal.client();
    const name = unique('Stubborn');
    const plain = await units.executeAsync(name);
    const bounded = await units.executeAsync(name, undefined, { retry: { maxAttempts: 2 } });
    const stubborn = defineHandler({
      name,
      priority: 1,
      retry: { maxAttempts: 4, ...quick },
      execute: () => Promise.reject(new Error('no')),
    });
    await temporal.worker([stubborn]);
    expect([(await plain.result()).attempts, (await bounded.result()).attempts]).toEqual([4, 2]);
    expect((await units.get(plain.id))!.priority).toBe(1);
  });

  test.each(['Missing', 'constructor', 'toString', '__proto__', 'default'])(
    'of %s fails at once, with the known names',
    async (name) => {
      const units = await temporal.serve(echo, welcome);
      expect(await units.execute(name)).toMatchObject({
        status: 'failed',
        attempts: 0,
        error: { type: 'UnknownHandler', message: expect.stringContaining('Echo, Welcome') },
      });
    },
  );

  test.each([false, true])(
    'waits for a newer worker where it is asynchronous (inline %s)',
    async (inline) => {
      const newer = defineHandler({ name: unique('Newer'), inline, execute: (ctx) => ctx.attempt });
      const units = await temporal.serve(echo);
      const handle = await units.executeAsync(newer);
      await untilUnit(units, handle.id, {
        attempts: 0,
        phase: expect.stringContaining('waiting for a worker that knows'),
      });
      await temporal.worker([newer]);
      expect(await handle.result()).toMatchObject({ data: 1, attempts: 1 });
    },
  );

  test('may be any Temporal client, with or without settings', async () => {
    const units = await temporal.serve(welcome);
    const connection = await Connection.connect({ address: temporal.address });
    const { workflow } = new Client({ connection, namespace: temporal.namespace });
    const run = (workflowId: string, ...args: unknown[]) =>
      workflow.execute('Welcome', { workflowId, taskQueue: units.taskQueue, args });
    try {
      expect(await run('raw', { accountId: 'a1' })).toMatchObject({
        v: 1,
        status: 'succeeded',
        data: { task: 'a1/free' },
        attempts: 1,
      });
      await run(
        'set',
        { accountId: 'a2' },
        { v: 1, correlationId: 'from-outside', options: { priority: 0, delay: '10ms' } },
      );
      await expect(run('bad', {}, { v: 1, options: { priority: -1 } })).rejects.toMatchObject({
        cause: { message: expect.stringContaining('priority') },
      });
      await expect(run('worse', {}, 'text')).rejects.toMatchObject({
        cause: { message: expect.stringContaining('"v": 1') },
      });
    } finally {
      await connection.close();
    }
    expect(await units.get('raw')).toMatchObject({
      name: expect.stringMatching(/^Welcome_/),
      input: { accountId: 'a1' },
    });
    expect(await units.get('set')).toMatchObject({ correlationId: 'from-outside', priority: 0 });
    expect((await (await units.rerun('raw')).result()).status).toBe('succeeded');
  });
});
