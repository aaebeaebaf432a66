import { NativeConnection } from '@temporalio/worker';
import { defineHandler, type ExecutionContext, ExecutionResult, type UnitFailedEvent } from '../../client';
import { eventually, historyOf, unique, until, useTemporal } from '../support/temporal';

const temporal = useTemporal();

let calls: string[];
let type: string;
beforeEach(() => {
  calls = [];
  type = unique('order.placed');
});
const subscriber = (name: string, on: object | string = type, execute = (): unknown => undefined) =>
  defineHandler({
    name,
    on: [typeof on === 'string' ? on : { type, ...on }],
    execute: (ctx) => (calls.push(`${name}:${String(ctx.input)}`), execute()),
  });

test('each subscriber gets the data once per type and id, on its own queue and with its own options', async () => {
  await temporal.worker([subscriber('Mail', { priority: 1 })]);
  await temporal.worker([subscriber('Ledger')], { taskQueue: unique('ledger') });
  const publisher = await temporal.client({ taskQueue: unique('no-workers') });
  const handle = await publisher.publish({ type, id: '1', data: 'first', correlationId: 'order-1' });
  expect((await handle.result()).data).toMatchObject({ subscribers: 2 });
  expect((await publisher.publish({ type, id: '1', data: 'again' })).duplicate).toBe(true);
  expect(calls.sort()).toEqual(['Ledger:first', 'Mail:first']);
  await eventually(async () => {
    const children = await publisher.getChildUnits(handle.id);
    expect(
      children.map(({ handler, priority, correlationId }) => [handler, priority, correlationId]).sort(),
    ).toEqual([
      ['Ledger', 5, 'order-1'],
      ['Mail', 1, 'order-1'],
    ]);
  });
});

test('subscribers with an order run in it, past one that fails, and a rerun repeats only that', async () => {
  let isBroken = true;
  const units = await temporal.serve(
    subscriber('Tenth', { order: 10 }),
    subscriber('Second', { order: 2, delay: 300 }, () =>
      isBroken ? ExecutionResult.failure('No.') : undefined,
    ),
    subscriber('First', { order: -1, delay: 300 }),
  );
  const handle = await units.publish({ type, data: 1 });
  expect((await handle.result()).error!.message).toBe('1 of 3 subscribers failed. "Second" failed: No.');
  expect(calls.splice(0)).toEqual(['First:1', 'Second:1', 'Tenth:1']);
  isBroken = false;
  expect((await (await units.rerun(handle.id)).result()).status).toBe('succeeded');
  expect(calls).toEqual(['Second:1']);
});

test('an event that is published while the subscriber is down waits for it', async () => {
  const handler = subscriber('Late');
  await (await temporal.worker([handler])).stop();
  const handle = await (await temporal.client({ taskQueue: unique('elsewhere') })).publish({ type, data: 1 });
  await temporal.worker([handler]);
  await handle.result();
  expect(calls).toEqual(['Late:1']);
});

test('a subscriber that is down keeps no other waiting, even where workers share a connection', async () => {
  const connection = await NativeConnection.connect({ address: temporal.address });
  const down = await temporal.worker([subscriber('Absent')], { connection, taskQueue: unique('down') });
  const up = await temporal.worker([subscriber('Present')], { connection });
  await down.stop();
  await (await temporal.client({ taskQueue: unique('elsewhere') })).publish({ type, data: 1 });
  await eventually(() => expect(calls).toEqual(['Present:1']));
  await up.stop();
  await connection.close();
});

test('a subscription lasts until it is ended, or the handler is registered without it', async () => {
  const units = await temporal.serve(subscriber('Ended'), subscriber('Replaced'));
  await units.handlers.unsubscribe('Ended');
  await temporal.worker([defineHandler({ name: 'Replaced', execute: () => undefined })], {
    taskQueue: unique('newer'),
  });
  const result = await (await units.publish({ type })).result();
  expect([result.status, result.data]).toEqual([
    'succeeded',
    { subscribers: 0, message: `No handler subscribes to "${type}".` },
  ]);
});

test('unit.failed reaches an alert handler, whose own failures raise no alert', async () => {
  const alerts: UnitFailedEvent[] = [];
  const below: string[] = [];
  const refuse = defineHandler({ name: 'Refuse', execute: () => ExecutionResult.failure('No stock.') });
  const alert = defineHandler({
    name: 'Alert',
    on: 'unit.failed',
    async execute({ input, client, unit }: ExecutionContext<UnitFailedEvent>) {
      alerts.push(input);
      below.push(unit.parentId!, unit.id, (await client.execute(refuse)).unitId);
      return ExecutionResult.failure('The pager is down.');
    },
  });
  const units = await temporal.serve(refuse, alert);
  const { unitId } = await units.execute(refuse, undefined, { referenceId: 'order-7' });
  await until(() => below.length === 3);
  await units.result(below[0]!);
  const started = async (id: string) =>
    (await historyOf(units, id)).filter((event) => event.childWorkflowExecutionStartedEventAttributes).length;
  expect(await Promise.all(below.map(started))).toEqual([1, 0, 0]);
  expect(alerts).toMatchObject([
    { unitId, handler: 'Refuse', referenceId: 'order-7', attempts: 1, error: { message: 'No stock.' } },
  ]);
});
