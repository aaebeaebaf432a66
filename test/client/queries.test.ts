import fc from 'fast-check';
import { connect, defineHandler, ExecutionResult, ExecutionUnit } from '../../client';
import { createNamespace } from '../support/namespace';
import { freePorts } from '../support/free-ports';
import { collect, eventually, silent, unique, until, useTemporal } from '../support/temporal';

const temporal = useTemporal();
const echo = defineHandler({ name: 'Echo', execute: (ctx) => ctx.input });
const refuse = defineHandler({ name: 'Refuse', execute: () => ExecutionResult.failure('No.') });
const parent = defineHandler({ name: 'Parent', waitForChildren: true, execute: (ctx) => ctx.spawn(echo).id });
const ids = (records: { id: string }[]) => records.map(({ id }) => id);

describe('text stays text', () => {
  async function expectFoundAgain(texts: string[]) {
    const writer = await temporal.serve(parent, echo);
    // Another client, which cannot lean on its own recent submits.
    const reader = await temporal.client();
    const results = await Promise.all(
      texts.map((text) =>
        writer.execute(parent, undefined, { referenceId: text, correlationId: text, name: text }),
      ),
    );
    for (const [index, text] of texts.entries()) {
      const { unitId, data: childId } = results[index]!;
      expect(await reader.findByReferenceId(text)).toMatchObject({
        id: unitId,
        referenceId: text,
        correlationId: text,
      });
      await eventually(async () => {
        expect(await reader.findByCorrelationId(text)).toMatchObject([
          { id: unitId },
          { id: childId, correlationId: text, parentId: unitId },
        ]);
      });
      expect(ids(await reader.getChildUnits(unitId))).toEqual([childId]);
      const named = await collect(
        reader.list({ namePrefix: text.slice(0, 100), taskQueue: writer.taskQueue }),
      );
      expect(ids(named)).toContain(unitId);
      for (const { name } of named) expect(name.startsWith(text.slice(0, 100))).toBe(true);
    }
  }

  test('that has broken other systems', async () => {
    await expectFoundAgain([
      'a:b',
      'a/b',
      `it's "x"`,
      'a\\b',
      '123',
      '🙂',
      '🙂'.repeat(200),
      "' OR '1'='1",
      'nul\0',
      'a\nb',
      '\uD800',
      '\uD801',
      '%_!',
      ' pad ',
      '#1',
    ]);
  });

  test('of any kind', async () => {
    const text = fc.string({
      unit: fc.oneof(
        fc.constantFrom(...`'"\\%_ \t\0#`.split('')),
        fc.string({ unit: 'binary', minLength: 1, maxLength: 1 }),
      ),
      minLength: 2,
      maxLength: 40,
    });
    await expectFoundAgain([...new Set(fc.sample(text, { seed: 10, numRuns: 15 }))]);
  });

  test('a prefix is matched exactly, in lists and in counts', async () => {
    const units = await temporal.client();
    const tag = unique('p');
    for (const name of ['Sync"', 'sync"', 'Sync\\', 'SyncX'])
      await units.executeAsync(echo, 1, { name: `${tag}${name}` });
    await until(async () => (await units.count({ namePrefix: tag })) === 4);
    expect([
      await units.count({ namePrefix: `${tag}Sync"` }),
      await units.count({ namePrefix: `${tag}Syn_` }),
    ]).toEqual([1, 0]);
  });
});

describe('a reference id', () => {
  test('submitted by twenty clients at once runs once', async () => {
    const execute = jest.fn(() => Math.random());
    await temporal.worker([defineHandler({ name: 'Once', execute })]);
    const clients = await Promise.all(Array.from({ length: 20 }, () => temporal.client()));
    const referenceId = unique('order');
    const results = await Promise.all(
      clients.map((units) => units.execute('Once', undefined, { referenceId })),
    );
    expect(execute).toHaveBeenCalledTimes(1);
    expect(results.filter(({ duplicate }) => duplicate)).toHaveLength(19);
    expect(new Set(results.map(({ unitId, data }) => `${unitId} ${String(data)}`))).toEqual(
      new Set([`ref:${referenceId} ${execute.mock.results[0]!.value}`]),
    );
  });

  test('stays taken after a failure, and belongs to one handler', async () => {
    const units = await temporal.serve(refuse);
    const referenceId = unique('order');
    const first = await units.executeAsync(refuse, undefined, { referenceId });
    await first.result();
    expect(await units.executeAsync(refuse, undefined, { referenceId })).toMatchObject({
      duplicate: true,
      name: first.name,
      correlationId: first.correlationId,
    });
    const unit = (handler: string) =>
      ExecutionUnit.configure().withHandler(handler).withReferenceId(referenceId).build();
    expect(await units.submitAll([unit('Refuse'), unit('Echo')])).toMatchObject({
      accepted: 0,
      duplicates: 1,
      rejected: [{ index: 1, error: { code: 'CONFLICT', message: expect.stringContaining('"Refuse"') } }],
    });
  });
});

describe('correlation', () => {
  test("is the explicit id, else the parent's, else new; and own submits are found at once", async () => {
    const units = await temporal.client();
    const unsubmitted = ExecutionUnit.configure().withHandler(echo).build();
    const first = await units.executeAsync(echo, 1, { parent: unsubmitted });
    const second = await (await temporal.client()).executeAsync(echo, 2, { parent: first.id });
    const own = await units.executeAsync(echo, 3, { parent: first, correlationId: unique('own') });
    const orphan = await units.executeAsync(echo, 4, { parent: 'never-stored' });
    expect([first.correlationId, second.correlationId]).toEqual([
      unsubmitted.correlationId,
      unsubmitted.correlationId,
    ]);
    expect(orphan.correlationId).toMatch(/^[\da-f-]{36}$/);
    expect(ids(await units.getRelatedUnits(own))).toEqual([own.id]);
    expect(ids(await units.getChildUnits(unsubmitted.id))).toEqual([first.id]);
    await eventually(async () =>
      expect(ids(await units.getRelatedUnits(first.id))).toEqual([first.id, second.id]),
    );
  });

  test('progress, list and count tell the statuses apart', async () => {
    const units = await temporal.serve(echo, refuse);
    const correlationId = unique('order');
    const since = new Date();
    await units.execute(echo, 1, { correlationId });
    await units.execute(refuse, 1, { correlationId });
    await units.executeAsync(echo, 1, { correlationId, onHold: true });
    await units.executeAsync(echo, 1, { correlationId, delay: '1h' });
    const doomed = await units.executeAsync(echo, 1, { correlationId, delay: '1h' });
    await units.cancel(doomed.id);
    await doomed.result();
    expect(await units.progress(correlationId)).toEqual({
      total: 5,
      succeeded: 1,
      failed: 1,
      cancelled: 1,
      skipped: 0,
      pending: 2,
      percent: 60,
    });

    const counts = (...filters: object[]) =>
      Promise.all(filters.map((filter) => units.count({ correlationId, ...filter })));
    await eventually(async () => {
      const statuses = [
        'succeeded',
        'failed',
        'held',
        'scheduled',
        'cancelled',
        'active',
        ['held', 'failed'],
      ];
      expect(await counts(...statuses.map((status) => ({ status })))).toEqual([1, 1, 1, 1, 1, 0, 2]);
    });
    expect(
      await counts({ handler: 'Refuse' }, { since }, { until: since }, { handler: "x' OR 1=1" }),
    ).toEqual([1, 5, 0, 0]);
    const first = await units.listPage({ correlationId }, { size: 3 });
    const second = await units.listPage({ correlationId }, { size: 3, cursor: first.cursor });
    expect(ids([...first.units, ...second.units])).toEqual(ids(await collect(units.list({ correlationId }))));
    await expect(units.listPage({}, { cursor: 'cnonsense' })).rejects.toMatchObject({
      code: 'INVALID_OPTION',
    });
    await expect(units.count({ staus: 'failed' } as object)).rejects.toThrow('"status"');
  });
});

describe('rerun', () => {
  test('of fifty failed units leaves none failed, and a second does nothing', async () => {
    let isMended = false;
    const handler = defineHandler({
      name: unique('Mended'),
      execute: () => (isMended ? 'fine' : ExecutionResult.failure('Broken.')),
    });
    const units = await temporal.serve(handler);
    const other = await temporal.client();
    const correlationId = unique('bulk');
    const failed = [
      ...(
        await units.executeAll(
          Array.from({ length: 50 }, () =>
            ExecutionUnit.configure().withHandler(handler).withCorrelationId(correlationId).build(),
          ),
        )
      ).keys(),
    ];
    isMended = true;
    await Promise.all(failed.map(async (id) => (await units.rerun(id, { ifStatus: 'failed' })).result()));

    await until(async () => (await other.count({ handler: handler.name, status: 'succeeded' })) === 50);
    expect(await other.count({ handler: handler.name })).toBe(50);
    expect(await other.count({ handler: handler.name, status: 'failed' })).toBe(0);
    expect(await collect(other.list({ handler: handler.name, status: 'failed' }))).toEqual([]);
    expect(await other.progress(correlationId)).toMatchObject({ total: 50, succeeded: 50 });
    expect(await other.stats({ handler: handler.name })).toMatchObject([
      { total: 50, counts: { failed: 0, succeeded: 50 } },
    ]);
    await expect(other.rerun(failed[0]!, { ifStatus: 'failed' })).rejects.toMatchObject({ code: 'CONFLICT' });
    expect(await other.get(failed[0]!)).toMatchObject({
      correlationId,
      data: 'fine',
      earlierRuns: [{ status: 'failed', error: { message: 'Broken.' } }],
    });
  });

  test('starts at once, under the same name, and only once when asked twice at the same moment', async () => {
    const units = await temporal.serve(echo);
    const handle = await units.executeAsync(echo, 1, { delay: '1h', parent: 'above' });
    await expect(units.rerun(handle.id)).rejects.toThrow('still scheduled');
    await units.cancel(handle.id);
    await handle.result();
    await Promise.allSettled([
      units.rerun(handle.id, { ifStatus: 'cancelled' }),
      units.rerun(handle.id, { ifStatus: 'cancelled' }),
    ]);
    expect((await units.result(handle.id)).data).toBe(1);
    expect(await units.get(handle.id)).toMatchObject({
      name: handle.name,
      parentId: 'above',
      earlierRuns: [{ status: 'cancelled' }],
    });
  });
});

describe('submitAll', () => {
  test('reads only a little ahead, and says which item was refused', async () => {
    const units = await temporal.client();
    const tag = unique('bulk');
    async function* generate() {
      for (let n = 0; n < 150; n++) {
        if (n === 100) expect(await units.findByReferenceId(`${tag}-0`)).toBeDefined();
        yield () =>
          ExecutionUnit.configure()
            .withHandler(echo)
            .withReferenceId(`${tag}-${n % 140}`)
            .withPriority(n === 70 ? -1 : 1)
            .build();
      }
    }
    expect(await units.submitAll(generate())).toMatchObject({
      accepted: 139,
      duplicates: 10,
      rejected: [{ index: 70, error: { path: 'priority' } }],
    });
  });
});

describe('connecting', () => {
  test('to nothing names the address', async () => {
    const address = `127.0.0.1:${(await freePorts(1))[0]!}`;
    await expect(connect({ address })).rejects.toMatchObject({
      code: 'UNREACHABLE',
      address,
      message: expect.stringContaining(address),
    });
    await expect(connect({ address: 'http://127.0.0.1:7233' })).rejects.toThrow('no scheme');
  });

  test('to a namespace that does not exist says how to make it', async () => {
    const units = await temporal.client({ namespace: 'nowhere' });
    await expect(units.executeAsync(echo)).rejects.toThrow('namespace create');
  });

  test('a client alone can use a namespace in which no worker has ever run', async () => {
    const units = await temporal.client({
      namespace: await createNamespace(temporal.address, unique('bare'), false),
      logger: silent,
    });
    expect([await units.count(), await collect(units.list())]).toEqual([0, []]);
    expect((await units.executeAsync(echo)).duplicate).toBe(false);
  });

  test('close ends the waits, and refuses further calls', async () => {
    const units = await temporal.client();
    const waiting = (await units.executeAsync(echo)).result();
    await Promise.all([expect(waiting).rejects.toThrow('closed'), units.close()]);
    await expect(units.get('any')).rejects.toThrow('closed');
  });
});
