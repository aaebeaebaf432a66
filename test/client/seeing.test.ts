import { Writable } from 'node:stream';
import { trace } from '@opentelemetry/api';
import { InMemorySpanExporter, NodeTracerProvider, SimpleSpanProcessor } from '@opentelemetry/sdk-trace-node';
import { pino } from 'pino';
import { defineHandler, ExecutionResult, ExecutionUnit } from '../../client';
import { freePorts } from '../support/free-ports';
import { collect, eventually, unique, until, useTemporal } from '../support/temporal';

const temporal = useTemporal();
const echo = defineHandler({ name: 'Echo', execute: (ctx) => ctx.input });
const refuse = defineHandler({ name: 'Refuse', execute: () => ExecutionResult.failure('No.') });

// First, since metrics belong to the first worker of a process.
test('Prometheus metrics count attempts by handler and result', async () => {
  const [port] = await freePorts(1);
  const { client } = await temporal.worker([echo, refuse], { metrics: { port: port! } });
  await Promise.all([client.execute(echo), client.execute(echo), client.execute(refuse)]);
  const text = await (await fetch(`http://127.0.0.1:${port!}/metrics`)).text();
  expect(text).toMatch(/^unit_attempts\{activityType="Echo".*result="succeeded".*\} 2$/m);
  expect(text).toMatch(/^unit_attempt_duration_count\{activityType="Refuse".*result="failed".*\} 1$/m);
  await expect(temporal.worker([], { metrics: { port: 1 } })).rejects.toThrow('first worker');
});

describe('logs', () => {
  test('of every attempt are stored and passed on, with the unit on each line and secrets hidden', async () => {
    const lines: Record<string, unknown>[] = [];
    const sink = new Writable({
      write(line: Buffer, _, done) {
        lines.push(JSON.parse(line.toString()));
        done();
      },
    });
    const handler = defineHandler({
      name: 'Talks',
      retry: { initialInterval: 1 },
      async execute({ log, attempt, measure }) {
        log.debug('unheard');
        log
          .child({ step: 'call' })
          .info({ user: { password: 'p4ss' }, count: 2n }, 'GET https://app:p4ss@db.example/?token=p4ss');
        await measure('call', () => Promise.resolve());
        if (measure('sum', () => attempt) === 1) throw new Error('again');
      },
    });
    const { client } = await temporal.worker([handler], { logger: pino(sink) });
    const { unitId } = await client.execute(handler, undefined, { correlationId: 'talk' });
    const message = 'GET https://app:[redacted]@db.example/?token=[redacted]';
    const fields = { step: 'call', user: { password: '[redacted]' }, count: 2 };
    expect(await client.logs(unitId)).toEqual(
      [1, 2].map((attempt) => ({ attempt, level: 'info', message, fields, time: expect.any(Date) })),
    );
    const unit = { unitId, handler: 'Talks', correlationId: 'talk' };
    expect(lines).toMatchObject([
      { ...unit, attempt: 1, msg: message },
      { ...unit, attempt: 1, level: 40, err: { type: 'Error', message: 'again' } },
      { ...unit, attempt: 2, ...fields },
    ]);
    const timed = {
      durationMs: expect.any(Number),
      timings: { call: expect.any(Number), sum: expect.any(Number) },
    };
    expect((await client.get(unitId))!.attemptLog).toMatchObject([timed, timed]);
  });

  test('stay within their bound, keeping the end of each attempt and saying what is missing', async () => {
    const handler = defineHandler({
      name: 'Floods',
      retry: { initialInterval: 1 },
      execute({ log }) {
        for (let n = 1; n <= 3000; n++)
          log.info({ blob: 'x'.repeat(n === 3000 ? 50_000 : 100) }, 'line %d', n);
        throw new Error('again');
      },
    });
    const units = await temporal.serve(handler);
    const lines = await units.logs((await units.execute(handler)).unitId);
    expect(JSON.stringify(lines.map(({ attempt, ...line }) => line)).length).toBeLessThan(66 * 1024);
    expect(lines.filter(({ message }) => message === 'line 3000').map(({ attempt }) => attempt)).toEqual([
      1, 2, 3,
    ]);
    expect(lines[0]!.message).toMatch(/^\d+ earlier lines were left out/);
  });
});

test('a trace runs from the caller through the handler to its children', async () => {
  const exporter = new InMemorySpanExporter();
  const provider = new NodeTracerProvider({ spanProcessors: [new SimpleSpanProcessor(exporter)] });
  provider.register();
  const parent = defineHandler({
    name: 'Parent',
    waitForChildren: true,
    execute: (ctx) => void ctx.spawn(refuse),
  });
  const { client } = await temporal.worker([parent, refuse], { tracing: true });
  await trace.getTracer('test').startActiveSpan('request', async (span) => {
    await client.execute(parent);
    span.end();
  });
  const spans = exporter.getFinishedSpans();
  const nameOf = (id?: string) => spans.find((span) => span.spanContext().spanId === id)?.name;
  expect(
    spans.map((span) => [span.name, nameOf(span.parentSpanContext?.spanId), span.status.message]),
  ).toEqual([
    ['Parent', 'request', undefined],
    ['Refuse', 'Parent', 'No.'],
    ['request', undefined, undefined],
  ]);
  await provider.shutdown();
});

test('stats count by handler and status, also past one page, with percentiles', async () => {
  const units = await temporal.serve(echo, refuse);
  const { taskQueue } = units;
  const many = (count: number, handler: string, onHold = false) =>
    Array.from({ length: count }, () =>
      ExecutionUnit.configure().withHandler(handler).withOnHold(onHold).build(),
    );
  const [firstFailed] = (await units.executeAll([...many(2, 'Refuse'), ...many(5, 'Echo')])).keys();
  await (await units.rerun(firstFailed!)).result();
  await units.executeAsync(refuse, 1, { delay: '1h' });
  const expectStats = (held: number) =>
    eventually(async () => {
      const [echoes, refusals] = await units.stats({ taskQueue });
      expect(echoes).toMatchObject({
        handler: 'Echo',
        total: 5 + held,
        counts: { succeeded: 5, held, active: 0 },
        durationMs: { samples: 5 },
      });
      expect(refusals).toMatchObject({
        handler: 'Refuse',
        total: 3,
        counts: { failed: 2, scheduled: 1 },
        durationMs: { samples: 2 },
      });
      expect(echoes!.durationMs!.p50).toBeLessThanOrEqual(echoes!.durationMs!.max);
    });
  await expectStats(0);
  await units.submitAll(many(205, 'Echo', true));
  await expectStats(205);
});

test('cleanup deletes finished units with their earlier runs, and frees their reference ids', async () => {
  const handler = defineHandler({
    name: unique('Old'),
    execute: (ctx) => (ctx.input ? 1 : ExecutionResult.failure('No.')),
  });
  const units = await temporal.serve(handler);
  const referenceId = unique('old');
  const failed = await units.execute(handler, false, { referenceId });
  await (await units.rerun(failed.unitId)).result();
  const kept = [
    (await units.execute(handler, true)).unitId,
    (await units.executeAsync(handler, true, { onHold: true })).id,
  ];
  const options = { olderThan: 0, handler: handler.name };
  await eventually(async () =>
    expect(await units.cleanup({ ...options, dryRun: true })).toEqual({ deleted: 2 }),
  );
  expect(await units.cleanup({ ...options, olderThan: '1h' })).toEqual({ deleted: 0 });
  await expect(units.cleanup({ ...options, status: 'held' as 'failed' })).rejects.toThrow('status');

  expect(await units.cleanup({ ...options, status: 'failed' })).toEqual({ deleted: 1 });
  await until(async () => !(await units.get(failed.unitId)), 110_000);
  const other = await temporal.client();
  await eventually(async () =>
    expect((await collect(other.list({ handler: handler.name }))).map(({ id }) => id).sort()).toEqual(
      kept.sort(),
    ),
  );
  expect((await units.execute(handler, true, { referenceId })).duplicate).toBe(false);
});
