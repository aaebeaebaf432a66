import { internalsOf } from '../../client/internals';
import { eventually, untilUnit } from '../support/temporal';
import { hotAccounts, type Scene, startScene } from './scene';
import { chargeCard, charges, declined } from './shop';

let scene: Scene;
beforeAll(async () => {
  scene = await startScene();
});
afterAll(() => scene.stop());
afterEach(() => jest.restoreAllMocks());

const read = async (path: string, query: Record<string, string> = {}) =>
  (await scene.asReader(`GET /api/${path}?${new URLSearchParams(query).toString()}`)).body;

const indexed = (filter: object, count: number) =>
  eventually(async () => expect(await scene.client.count(filter)).toBe(count));

describe('units', () => {
  test('a service submits one, twice, and reads values that JSON lacks', async () => {
    const input = {
      at: { $rich: 'Date', value: '2030-01-31T09:00:00.000Z' },
      big: { $rich: 'BigInt', value: '9007199254740993' },
    };
    const submit = () =>
      scene.asAdmin('POST /api/units', { handler: 'Echo', input, options: { referenceId: 'rich' } });
    expect((await submit()).body).toMatchObject({ id: 'ref:rich', duplicate: false });
    expect((await submit()).body).toMatchObject({ id: 'ref:rich', duplicate: true });
    expect(await read('units/ref:rich/result')).toMatchObject({ status: 'succeeded', data: input });
    expect((await scene.client.get('ref:rich'))?.input).toEqual({
      at: new Date(input.at.value),
      big: 9007199254740993n,
    });
    expect(JSON.stringify(scene.log)).not.toContain('9007199254740993');
  });

  test.each(['a/../b', `it's "x" \\ 100%25`, ' 🙂 ', "' OR UnitName != '"])(
    'the text %j is found again as an id',
    async (text) => {
      const { unitId } = await scene.client.execute('Echo', 1, { referenceId: text, correlationId: text });
      expect((await read(`units/${encodeURIComponent(unitId)}`)).referenceId).toBe(text);
      expect((await read('reference', { id: text })).id).toBe(unitId);
      await indexed({ correlationId: text }, 1);
      expect((await read('correlation', { id: text })).units).toMatchObject([{ id: unitId }]);
      expect((await read('suggestions', { text })).units).toMatchObject([{ id: unitId }]);
    },
  );

  test('suggestions go by the start of a name, reference id or correlation id', async () => {
    await scene.client.execute('Echo', 1, {
      name: 'Quarterly report',
      referenceId: 'invoice-77',
      correlationId: 'tenant-12',
    });
    await indexed({ correlationId: 'tenant-12' }, 1);
    for (const text of ['Quarter', 'invoice-7', 'tenant-1', ' invoice-77 ']) {
      expect((await read('suggestions', { text })).units).toMatchObject([{ id: 'ref:invoice-77' }]);
    }
    for (const text of ['%', 'x'.repeat(1000), '\0'])
      expect(await read('suggestions', { text })).toEqual({ units: [] });
  });

  test('a cursor that was cut short is the fault of the caller', async () => {
    await Promise.all([1, 2].map((input) => scene.client.execute('Echo', input, { correlationId: 'paged' })));
    await indexed({ correlationId: 'paged' }, 2);
    const { cursor } = await read('units', { correlationId: 'paged', size: '1' });
    expect((await read('units', { cursor: cursor.slice(0, -4) })).error.path).toBe('cursor');
  });

  test('a wait ends with a pending status, and a missing unit is a 404', async () => {
    const { id } = await scene.client.executeAsync('Echo', 1, { onHold: true });
    for (const wait of ['0', '50ms'])
      expect(await read(`units/${id}/result`, { wait })).toMatchObject({ status: 'held' });
    expect((await read(`units/${id}/result`, { wait: '2m' })).error.path).toBe('wait');
    for (const path of ['', '/result', '/logs'])
      expect((await scene.asReader(`GET /api/units/none${path}`)).status).toBe(404);
  });
});

describe('bulk actions', () => {
  test('a rerun takes the failed units once, though two people ask at once', async () => {
    const orders = ['bulk-1', 'bulk-2', 'bulk-3'];
    for (const orderId of orders.slice(1)) declined.add(orderId);
    await Promise.all(
      orders.map((orderId) =>
        scene.client.execute(
          chargeCard,
          { orderId, amount: 1 },
          { correlationId: 'bulk', referenceId: orderId },
        ),
      ),
    );
    await indexed({ correlationId: 'bulk', status: 'failed' }, 2);
    declined.clear();

    const rerun = async (body: object = { filter: { correlationId: 'bulk' } }) =>
      (await scene.asAdmin('POST /api/bulk/rerun', body)).body;
    expect(await Promise.all([rerun(), rerun()])).toMatchObject([{ failures: [] }, { failures: [] }]);
    for (const orderId of orders) await untilUnit(scene.client, `ref:${orderId}`, { status: 'succeeded' });
    expect(await rerun({ ids: [...orders.map((order) => `ref:${order}`), 'none'] })).toEqual({
      done: 0,
      passed: 4,
      failures: [],
    });
    expect(orders.map((orderId) => charges.get(orderId))).toEqual([1, 1, 1]);
  });

  test('a cancel goes through a filter page by page, and spares what it does not match', async () => {
    const submit = (options: object) =>
      scene.client.executeAsync('Echo', 1, { correlationId: 'many', ...options });
    const spared = await submit({ delay: '1d' });
    await Promise.all(Array.from({ length: 101 }, () => submit({ onHold: true, taskQueue: 'unserved' })));
    const filter = { correlationId: 'many', status: 'held' };
    await indexed(filter, 101);

    const first = (await scene.asAdmin('POST /api/bulk/cancel', { filter })).body;
    const second = (await scene.asAdmin('POST /api/bulk/cancel', { filter, cursor: first.cursor })).body;
    expect([first.done, second.done, second.cursor]).toEqual([100, 1, undefined]);
    const cancelled = scene.log.slice(-2).flatMap((line) => line.unitIds);
    expect(new Set(cancelled).size).toBe(101);
    expect(cancelled).not.toContain(spared.id);
  });

  test.each([
    {},
    { ids: [], filter: {} },
    { filter: { handler: '' } },
    { filter: { namePrefix: '' } },
    { filter: { handlr: 'Echo' } },
  ])('%j selects nothing, and is refused', async (body) => {
    expect((await scene.asAdmin('POST /api/bulk/cancel', body)).status).toBe(400);
  });
});

test('the overview and its chart count what ran, and twenty tabs cost what one does', async () => {
  await Promise.all(['a', 'b'].map((reason) => scene.client.execute('Refuse', reason)));
  await indexed({ handler: 'Refuse', status: 'failed' }, 2);
  const stats = jest.spyOn(scene.client, 'stats');
  const calls = jest.spyOn(internalsOf(scene.client).gateway, 'call');
  const inTabs = (path: string, query = {}) =>
    Promise.all(Array.from({ length: 20 }, () => read(path, query)));

  const [{ buckets }] = await inTabs('activity', { handler: 'Refuse' });
  expect(
    calls.mock.calls.filter(([, send]) => String(send).includes('countWorkflowExecutions')),
  ).toHaveLength(12);
  const total = (outcome: string) =>
    buckets.reduce((sum: number, bucket) => sum + Number(bucket[outcome]), 0);
  expect([total('succeeded'), total('failed')]).toEqual([0, 2]);

  const overviews = await inTabs('overview');
  expect(stats).toHaveBeenCalledTimes(1);
  expect(new Set(overviews.map(({ asOf }) => asOf)).size).toBe(1);
  expect(overviews[0].handlers).toContainEqual(expect.objectContaining({ handler: 'Refuse', total: 2 }));
});

test('a change shows at once, with who made it', async () => {
  await read('handlers');
  await scene.asAdmin('POST /api/handlers/Refuse/pause');
  expect((await read('handlers')).handlers).toContainEqual(
    expect.objectContaining({ name: 'Refuse', paused: true }),
  );
  await scene.asAdmin('POST /api/handlers/Refuse/resume');
  await scene.asAdmin(`PUT /api/settings/${encodeURIComponent('a/b?%')}`, { value: 5 });
  expect((await read('settings')).settings).toMatchObject([
    { key: 'a/b?%', value: 5, updatedBy: 'operator' },
  ]);
});

describe('records', () => {
  test('rows are sorted and paged, with the chosen columns', async () => {
    const query = { fields: 'name', sort: 'name', direction: 'desc', size: '1' };
    const first = await read('records/tables/accounts/rows', query);
    const second = await read('records/tables/accounts/rows', { ...query, cursor: first.cursor });
    expect([...first.rows, ...second.rows]).toEqual([
      { id: 1, name: 'Northern Freight' },
      { id: 2, name: 'Harbour Foods' },
    ]);
  });

  test.each(['execution_units_outbox/rows', 'accounts/rows?sort=name;--', 'accounts/rows?fields=secret'])(
    '%s names nothing that is declared',
    async (path) => {
      expect((await scene.asReader(`GET /api/records/tables/${path}`)).status).toBe(400);
    },
  );

  test("a Reader's evaluation starts no unit, and an Admin's does", async () => {
    await scene.asAdmin('PUT /api/records/rules/Hot', hotAccounts);
    const outcome = { passed: true, rules: [{ name: 'Is hot', passed: true }] };
    expect(await read('records/rules/Hot/outcome', { id: '1' })).toEqual(outcome);
    expect((await scene.asAdmin('POST /api/records/rules/Hot/apply', { id: 1 })).body).toEqual({
      ...outcome,
      unitId: expect.any(String),
    });
  });
});

describe('the codec endpoint', () => {
  const plain = { payloads: [{ metadata: { encoding: btoa('json/plain') }, data: btoa('"marker"') }] };

  test('decodes what it encodes, and passes clear payloads through', async () => {
    const sealed = (await scene.asAdmin('POST /codec/encode', plain)).body;
    expect(atob(sealed.payloads[0].data)).not.toContain('marker');
    expect((await scene.asReader('POST /codec/decode', sealed)).body).toEqual(plain);
    expect((await scene.asReader('POST /codec/decode', plain)).body).toEqual(plain);
  });

  test("lets in Temporal's Web UI and no other page, and only here", async () => {
    const from = (origin: string) => ({ origin, 'sec-fetch-site': 'cross-site' });
    const allowed = async (origin: string) =>
      (await scene.asReader('OPTIONS /codec/decode', undefined, from(origin))).headers.get(
        'access-control-allow-origin',
      );
    expect([await allowed('http://localhost:8233'), await allowed('http://localhost:8235')]).toEqual([
      'http://localhost:8233',
      null,
    ]);
    expect((await scene.asReader('POST /codec/decode', plain, from('http://localhost:8233'))).status).toBe(
      200,
    );
    expect((await scene.asReader('POST /codec/decode', plain, from('http://localhost:8235'))).status).toBe(
      403,
    );
    expect((await scene.asReader('GET /api/units', undefined, from('http://localhost:8233'))).status).toBe(
      403,
    );
  });
});

test("a rerun by filter leaves a chain's step to the chain", async () => {
  const correlationId = 'chain-and-step';
  const chain = await scene.client.chain([{ handler: 'Echo', payload: 1 }], { correlationId });
  await chain.result();
  const filter = { correlationId, status: ['succeeded'] };
  await indexed(filter, 2);
  const rerun = jest.spyOn(scene.client, 'rerun');
  expect((await scene.asAdmin('POST /api/bulk/rerun', { filter })).body).toMatchObject({
    done: 1,
    passed: 1,
  });
  expect(rerun.mock.calls.map(([id]) => id)).toEqual([chain.id]);
});

test('a rerun by filter leaves a step alone while its chain runs again', async () => {
  const chain = await scene.client.chain([{ handler: 'Refuse', payload: 'no' }]);
  await chain.result();
  const filter = { parentId: chain.id };
  await indexed({ ...filter, status: 'failed' }, 1);
  await scene.client.handlers.pause('*');
  try {
    await scene.client.rerun(chain.id);
    expect((await scene.asAdmin('POST /api/bulk/rerun', { filter })).body).toMatchObject({
      done: 0,
      passed: 1,
    });
  } finally {
    await scene.client.handlers.resume('*');
  }
});
