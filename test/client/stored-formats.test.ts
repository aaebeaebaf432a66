// The samples are in format 1. Never edit them: a new format gets a sample of its own.

import { randomUUID } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { defineHandler, type ExecutionClient } from '../../client';
import { encryptionCodec } from '../../client/encryption';
import { internalsOf } from '../../client/internals';
import { resultOfClose } from '../../client/outcome';
import { fromMessage } from '../../client/schedule-message';
import { Converter } from '../../client/wire';
import { idForReference, toKeyword } from '../../src/identity';
import { decodeValue } from '../../src/values';
import { createNamespace } from '../support/namespace';
import { plainSignal, useTemporal } from '../support/temporal';

const temporal = useTemporal();
const fixture = (name: string) => JSON.parse(readFileSync(join(__dirname, 'fixtures', name), 'utf8'));
const sample = fixture('format-1.json');
const values = fixture('format-1-values.json');

async function restore(
  units: ExecutionClient,
  workflowId: string,
  type: string,
  queue: string,
  args: unknown[],
) {
  const { gateway } = internalsOf(units);
  const request = {
    namespace: units.namespace,
    requestId: randomUUID(),
    workflowId,
    workflowType: { name: type },
    taskQueue: { name: queue },
  };
  const input = await gateway.converter.encode(args);
  await gateway.call('write', ({ workflowService }) =>
    workflowService.startWorkflowExecution({ ...request, input }),
  );
}

const restoreStore = (units: ExecutionClient, id: string, snapshot: object) =>
  restore(units, id, id, id, [snapshot]);

test('settings open, from a snapshot and from a write', async () => {
  const units = await temporal.client();
  await restoreStore(units, 'execution-units:settings', sample.settings);
  await plainSignal(units, 'execution-units:settings', 'write', sample.write);
  expect(await units.settings.list()).toMatchObject([
    {
      key: 'since',
      value: new Date(0),
      description: 'A date',
      environmentSpecific: true,
      updatedBy: 'operations',
    },
    { key: 'size', value: 5 },
  ]);
});

test('registrations, definitions, overrides and switches open', async () => {
  const units = await temporal.client({ namespace: await createNamespace() });
  await restoreStore(units, 'execution-units:control', sample.control);
  expect(await units.handlers.list()).toMatchObject([
    { name: 'Disabled', disabled: true },
    {
      name: 'Echo',
      on: ['happened'],
      concurrency: { limit: 2 },
      rateLimit: { limit: 5, per: 1000 },
      override: { timeout: 60_000 },
    },
    { name: 'Nightly', kind: 'definition', handler: 'Echo', defaults: { priority: 9 } },
    { name: 'Paused', paused: true },
  ]);
});

test('a unit that was stored and never started runs', async () => {
  const units = await temporal.serve(defineHandler({ name: 'Echo', execute: (ctx) => ctx.input }));
  await restore(units, 'ref:sample', 'Echo', units.taskQueue, sample.unit);
  expect((await units.result('ref:sample')).data).toEqual({ at: new Date(0) });
  expect(await units.findByReferenceId('sample')).toMatchObject({
    correlationId: 'order-1',
    parentId: 'above',
    referenceId: 'sample',
  });
});

test('a schedule and an encrypted payload open', async () => {
  const { gateway } = internalsOf(await temporal.client());
  const startWorkflow = {
    workflowType: { name: 'Echo' },
    input: await gateway.converter.encode(sample.schedule),
  };
  expect(await fromMessage(gateway, { action: { startWorkflow } })).toMatchObject({
    schedule: { name: 'nightly', timing: { cron: '30 2 * * *', timeZone: 'Europe/Berlin' } },
  });

  const { encoding, keyId, data } = sample.encrypted;
  const payload = {
    metadata: { encoding: Buffer.from(encoding), 'encryption-key-id': Buffer.from(keyId) },
    data: Buffer.from(data, 'base64'),
  };
  const converter = new Converter(encryptionCodec({ keys: { sample: Buffer.alloc(32, 7) } }));
  expect(await converter.decode({ payloads: [payload] })).toEqual([{ a: 1 }]);
});

test('a store of a later format is refused, not misread', async () => {
  const units = await temporal.client({ namespace: await createNamespace() });
  await restoreStore(units, 'execution-units:settings', { ...sample.settings, v: 2 });
  await expect(units.settings.list()).rejects.toThrow('Upgrade execution-units');
});

async function openResult(stored: object) {
  const { gateway } = internalsOf(await temporal.client());
  const workflowExecutionCompletedEventAttributes = { result: await gateway.converter.encode([stored]) };
  return resultOfClose(gateway, { workflowId: 'sample' }, { workflowExecutionCompletedEventAttributes });
}

test('a result opens, with every kind of value', async () => {
  const result = await openResult(values.result);
  expect(result).toMatchObject({ status: 'succeeded', attempts: 2, meta: { durationMs: 12 } });
  expect(decodeValue(result.data)).toStrictEqual({
    plain: [null, true, 1.5, 'text'],
    missing: undefined,
    numbers: [NaN, -Infinity, -0],
    big: 10n,
    date: new Date(0),
    set: new Set([1]),
    map: new Map([['a', 1n]]),
    bytes: [Buffer.of(1, 2), Uint8Array.of(1, 2), Uint8Array.of(1, 2).buffer],
    pattern: /a+/i,
    url: new URL('https://example.com/'),
    marker: { $rich: 'Date' },
  });
});

test('ids and keywords are still found under what was stored for them', () => {
  expect(Object.keys(values.ids).map(idForReference)).toEqual(Object.values(values.ids));
  expect(Object.keys(values.keywords).map(toKeyword)).toEqual(Object.values(values.keywords));
});

test('a result of a later format is refused, and such a unit is not rerun', async () => {
  await expect(openResult({ ...values.result, v: 2 })).rejects.toThrow('Upgrade execution-units');

  const units = await temporal.client();
  const id = randomUUID();
  await restore(units, id, 'Echo', units.taskQueue, [1, { v: 2 }]);
  const request = { namespace: units.namespace, workflowExecution: { workflowId: id } };
  await internalsOf(units).gateway.call('write', ({ workflowService }) =>
    workflowService.terminateWorkflowExecution(request),
  );
  await expect(units.rerun(id)).rejects.toThrow('Upgrade execution-units');
});
