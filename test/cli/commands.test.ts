import { execFile } from 'node:child_process';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { connect, type ExecutionClient, ExecutionUnit } from '../../client';
import { findCli } from '../../worker/server/find-cli';
import { createNamespace, silent, testAddress, unique } from '../support/namespace';
import { eventually } from '../support/until';
import { HANDLERS, jsonLines, useCommand } from './support';

const address = testAddress();
const namespace = unique('cli');
const cli = useCommand({ TEMPORAL_ADDRESS: address, TEMPORAL_NAMESPACE: namespace });
let units: ExecutionClient;

beforeAll(async () => {
  await createNamespace(address, namespace);
  await cli.serve('worker', HANDLERS);
  units = await connect({ address, namespace, logger: silent });
});
afterAll(() => units.close());

const indexed = (filter: Parameters<ExecutionClient['count']>[0], count: number) =>
  eventually(async () => expect(await units.count(filter)).toBe(count));
const statusOf = async (id: string) => (await units.get(id))?.status;

test('run prints the result of a chain, whose input is a file as PowerShell saves it', async () => {
  const input = cli.write('input.json', Buffer.from('\uFEFF{"city":"Zürich"}', 'utf16le'));
  expect(await cli.json('run', 'EchoTwice', '--input', `@${input}`)).toMatchObject({
    status: 'succeeded',
    data: { city: 'Zürich' },
  });
});

test('a failed unit exits 1, and its control characters reach no output raw', async () => {
  const message = 'no\x1b[2J\x9b\u202e';
  const id = `odd\x1b]0;title\x07`;
  const ran = await cli.run(
    'run',
    'Refuse',
    '--input',
    JSON.stringify({ message }),
    '--reference-id',
    id,
    '--correlation-id',
    id,
  );
  expect(ran).toMatchObject({ code: 1, stdout: expect.stringMatching(/Status +failed/) });
  await indexed({ correlationId: id }, 1);

  const [shown, logs, listed, json] = await Promise.all([
    cli.run('show', id),
    cli.run('logs', id),
    cli.run('list', '--correlation-id', id),
    cli.run('show', id, '--json'),
  ]);
  for (const { stdout } of [ran, shown, logs]) expect(stdout).toContain('no\\u001b[2J\\u009b\\u202e');
  expect(listed.stdout).toContain('odd\\u001b]0;title\\u0007');
  for (const { stdout } of [ran, shown, logs, listed, json])
    expect(stdout).not.toMatch(/[^\P{Cc}\n]|\u202e/u);
  expect(JSON.parse(json.stdout)).toMatchObject({ referenceId: id, error: { message } });
});

test("a unit that Temporal's own CLI started is found by list and show", async () => {
  const { path } = await findCli(() => undefined);
  const flags = {
    address,
    namespace,
    type: 'Echo',
    'task-queue': 'execution-units',
    'workflow-id': 'foreign',
    input: '{"from":"afar"}',
  };
  await promisify(execFile)(path, [
    'workflow',
    'execute',
    ...Object.entries(flags).flatMap(([flag, value]) => [`--${flag}`, value]),
  ]);

  const shown = await cli.json('show', 'foreign');
  expect(shown).toMatchObject({
    handler: 'Echo',
    status: 'succeeded',
    input: { from: 'afar' },
    data: { from: 'afar' },
  });
  await indexed({ correlationId: shown.correlationId, status: 'succeeded' }, 1);
  expect(
    await cli.json('list', '--handler', 'Echo', '--status', 'succeeded', '--since', '1h'),
  ).toContainEqual(expect.objectContaining({ id: 'foreign', name: shown.name }));
});

test('tree works under a parent that was never submitted', async () => {
  const parent = ExecutionUnit.configure().withHandler('Echo').build();
  await units.execute('EchoTwice', {}, { parent });
  const { unitId } = await units.execute('Echo', {}, { parent });
  await indexed({ correlationId: parent.correlationId, status: 'succeeded' }, 4);
  const { stdout } = await cli.run('tree', parent.correlationId);
  const lines = stdout.trimEnd().split('\n').slice(1);
  expect(lines.map((line) => line.split(/ +succeeded/)[0])).toEqual([
    expect.stringMatching(new RegExp(`^\\(not stored.* ${parent.id}$`)),
    '├─ EchoTwice',
    '│  ├─ Echo',
    '│  └─ Echo',
    '└─ Echo',
  ]);
  const rows = await cli.json('tree', unitId);
  expect(rows[0]).toEqual({ id: parent.id, depth: 0, missing: true });
  expect(rows[4]).toMatchObject({ id: unitId, depth: 1, handler: 'Echo' });
});

test('what does not exist exits 2', async () => {
  const outcomes = await Promise.all([
    cli.run('show', 'nothing'),
    cli.run('tree', 'nothing'),
    cli.run('list', '--namespace', 'nothing'),
  ]);
  for (const outcome of outcomes) {
    expect(outcome).toEqual({
      code: 2,
      stdout: '',
      stderr: expect.stringMatching(/^error: .*"nothing".*\n hint: .*\n$/),
    });
  }
});

test('a unit is held, rescheduled and released, and another cancelled', async () => {
  const { unitId } = await cli.json('run', 'Echo', '--input', '{"a":1}', '--delay', '1d');
  await cli.json('hold', unitId);
  expect(await statusOf(unitId)).toBe('held');
  await cli.json('reschedule', unitId, 'now');
  await cli.json('release', unitId, '--input', '{"b":2}');
  expect((await units.result(unitId)).data).toEqual({ a: 1, b: 2 });

  const held = await units.executeAsync('Echo', {}, { onHold: true });
  expect(await cli.json('cancel', held.id, unitId)).toMatchObject({ changed: 1, skipped: [{ id: unitId }] });
  expect((await held.result()).status).toBe('cancelled');
});

test('a bulk rerun counts, asks, mends each unit once, and then finds nothing to do', async () => {
  const path = join(cli.dir, 'needed');
  const correlationId = unique('rerun');
  const chain = await units.chain(['NeedFile'], { payload: { path }, correlationId });
  const singles = await Promise.all(
    [1, 2, 3].map(() => units.executeAsync('NeedFile', { path }, { correlationId })),
  );
  await indexed({ correlationId, status: 'failed' }, 5);
  const rerun = ['rerun', '--correlation-id', correlationId];

  const [watched, dryRun, unasked] = await Promise.all([
    cli.run('watch', correlationId),
    cli.json(...rerun, '--dry-run'),
    cli.run(...rerun),
  ]);
  expect(watched).toMatchObject({
    code: 1,
    stdout: expect.stringMatching(/^5 units: 5 failed\n[^]*NeedFile/),
  });
  expect(dryRun.matched).toBe(5);
  expect(unasked).toMatchObject({ code: 2, stderr: expect.stringMatching(/rerun 5 units[^]*--yes/) });

  cli.write('needed', '');
  expect(await cli.json(...rerun, '--yes')).toMatchObject({
    changed: 4,
    skipped: [{ reason: expect.stringContaining(chain.id) }],
  });
  await Promise.all([chain, ...singles].map(({ id }) => units.result(id)));
  expect(await cli.json(...rerun, '--yes')).toMatchObject({ changed: 0 });
  for (const { id } of await units.findByCorrelationId(correlationId)) {
    expect(await units.get(id)).toMatchObject({ status: 'succeeded', earlierRuns: [{ status: 'failed' }] });
  }
});

test('an import is all or nothing, and harmless to repeat', async () => {
  const row = (id: string, quantity: number) => `${id},Store,1.5,${quantity},2030-01-31,yes\n`;
  const file = (lastQuantity: number) =>
    cli.write(
      'invoices.csv',
      `Invoice ID,Customer,Amount,Quantity,Due,Paid\n${row('I1', 1)}${row('I2', 2)}${row('I3', lastQuantity)}`,
    );
  const submit = [
    'submit',
    'Invoice',
    '--reference-id',
    'Invoice ID',
    '--correlation-id',
    'import',
    '--file',
  ];

  expect(await cli.run(...submit, file(0))).toMatchObject({
    code: 2,
    stderr: expect.stringMatching(/^row 4, column "Quantity"/),
  });
  expect(await units.findByReferenceId('I1')).toBeUndefined();

  const partly = await cli.run(...submit, file(0), '--skip-invalid', '--json');
  expect([partly.code, JSON.parse(partly.stdout)]).toMatchObject([
    2,
    { accepted: 2, duplicates: 0, refused: 1 },
  ]);
  expect(await cli.json(...submit, file(3))).toMatchObject({
    rows: 3,
    accepted: 1,
    duplicates: 2,
    refused: 0,
  });

  await indexed({ correlationId: 'import' }, 3);
  const watched = await cli.run('watch', 'import', '--json');
  expect([watched.code, jsonLines(watched.stdout).at(-1)]).toMatchObject([0, { succeeded: 3, percent: 100 }]);
  expect((await units.findByReferenceId('I3'))?.data).toMatchObject({ amount: 1.5, quantity: 3, paid: true });
  expect((await cli.run('stats', '--handler', 'Invoice')).stdout).toMatch(
    /^HANDLER +TOTAL +SUCCEEDED +P50.*\nInvoice +3 +3 /,
  );
});

test('a row that the server refuses is named', async () => {
  await units.execute('Refuse', { message: 'no' }, { referenceId: 'taken' });
  const args = ['submit', 'Echo', '--file', '-', '--reference-id', 'key'];
  expect(await cli.start(args, 'key,n\nfree,1\n\ntaken,2\n').ended).toMatchObject({
    code: 2,
    stdout: expect.stringContaining('1 submitted, 0 already stored, 1 refused'),
    stderr: expect.stringMatching(/row 4: .*Refuse/),
  });
});

test('cleanup counts, warns, and deletes only what has finished', async () => {
  const done = await units.execute('EchoAll', []);
  const held = await units.executeAsync('EchoAll', [], { onHold: true });
  await indexed({ handler: 'EchoAll', status: ['succeeded', 'held'] }, 2);
  await indexed({ handler: 'EchoAll', status: 'succeeded' }, 1);
  const cleanup = ['cleanup', '--older-than', '0s', '--handler', 'EchoAll'];
  expect(await cli.run(...cleanup, '--dry-run')).toEqual({
    code: 0,
    stdout: 'Would delete 1 unit.\n',
    stderr: expect.stringContaining('frees its reference id'),
  });
  expect(await statusOf(done.unitId)).toBe('succeeded');
  expect(await cli.json(...cleanup, '--yes')).toEqual({ matched: 1, deleted: 1 });
  expect(await statusOf(held.id)).toBe('held');
});

test('publish reaches a subscriber', async () => {
  const { id } = await cli.json('publish', 'cli.tested', '--data', '{"n":1}', '--id', 'e1');
  expect((await units.result(id)).data).toMatchObject({ subscribers: 1 });
  expect(await units.publish({ type: 'cli.tested', id: 'e1' })).toMatchObject({ id, duplicate: true });
});

test('settings keep their types, through an export and an import too', async () => {
  await units.settings.set('since', new Date(0));
  await Promise.all([
    cli.json('settings', 'set', 'limit', '5', '--description', 'The most'),
    cli.json('settings', 'set', 'zip', '01500'),
    cli.json('settings', 'set', 'host', 'true', '--text', '--environment-specific'),
  ]);
  const [listed, exported] = await Promise.all([cli.run('settings', 'list'), cli.run('settings', 'export')]);
  expect(listed.stdout).toMatch(/host +"true" +environment[^]*limit +5 .*The most/);

  await Promise.all([
    cli.json('settings', 'delete', 'since'),
    cli.json('settings', 'clear-environment', '--yes'),
  ]);
  expect((await units.settings.list()).map(({ key }) => key)).toEqual(['limit', 'zip']);
  await cli.start(['settings', 'import', '-'], exported.stdout).ended;
  expect(await units.settings.export()).toEqual({ limit: 5, since: new Date(0), zip: '01500' });
  expect((await cli.run('settings', 'get', 'zip')).stdout).toBe('01500\n');
});

test('handlers are switched and overridden, and a mistyped name is pointed out', async () => {
  await units.handlers.override('Relay', { retry: { initialInterval: 5000 }, priority: 1 });
  const [paused, , mistyped] = await Promise.all([
    cli.json('handlers', 'pause', 'Relay'),
    cli.json('handlers', 'override', 'Relay', '--max-attempts', '7', '--rate-limit', '10/m'),
    cli.run('handlers', 'enable', 'Rleay'),
  ]);
  expect(paused).toMatchObject({ paused: true });
  expect(mistyped.stderr).toContain('No worker has registered "Rleay"');
  expect((await units.handlers.switches('Relay')).override).toEqual({
    priority: 1,
    retry: { initialInterval: 5000, maxAttempts: 7 },
    rateLimit: { limit: 10, per: 60_000 },
  });
  const [listed, shown] = await Promise.all([
    cli.run('handlers', 'list'),
    cli.run('handlers', 'show', 'Invoice'),
  ]);
  expect(listed.stdout).toMatch(
    /Echo +handler +served.*Returns its input[^]*Relay +handler +paused .*10\/1m/,
  );
  expect(shown.stdout).toMatch(/Input schema[^]*"invoiceId"/);
});

test('a definition is stored, run by its name, and deleted', async () => {
  await cli.json(
    'define',
    'Greet',
    '--handler',
    'Echo',
    '--input',
    '{"greeting":"hello"}',
    '--priority',
    '0',
  );
  const { unitId, data } = await cli.json('run', 'Greet', '--input', '{"to":"all"}');
  expect(data).toEqual({ greeting: 'hello', to: 'all' });
  expect(await units.get(unitId)).toMatchObject({ priority: 0 });
  await cli.json('define', 'Greet', '--delete');
  expect((await units.handlers.list()).map(({ name }) => name)).not.toContain('Greet');
});

test('a schedule is previewed, stored, triggered, paused and deleted', async () => {
  const timing = ['--cron', '0 9 * * MON', '--time-zone', 'Asia/Tokyo'];
  const [preview, stored] = await Promise.all([
    cli.json('schedule', 'preview', ...timing, '--from', '2030-01-01', '--count', '1'),
    cli.json('schedule', 'upsert', 'weekly', ...timing, '--handler', 'Echo', '--input', '{"n":1}'),
  ]);
  expect([preview, stored.outcome]).toEqual([['2030-01-07T00:00:00.000Z'], 'created']);
  const [{ id }] = await Promise.all([
    cli.json('schedule', 'trigger', 'weekly'),
    cli.json('schedule', 'pause', 'weekly'),
  ]);
  expect((await units.result(id)).data).toEqual({ n: 1 });
  await eventually(async () => expect(await units.schedules.list()).toHaveLength(1));
  expect((await cli.run('schedule', 'list')).stdout).toMatch(
    /weekly +Echo +0 9 \* \* MON \(Asia\/Tokyo\) +paused/,
  );
  await cli.json('schedule', 'delete', 'weekly');
  await expect(units.schedules.pause('weekly')).rejects.toMatchObject({ code: 'NOT_FOUND' });
});
