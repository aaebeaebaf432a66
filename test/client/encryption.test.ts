import { randomBytes } from 'node:crypto';
import { temporal as proto } from '@temporalio/proto';
import { defineHandler, type ExecutionClient, type ExecutionContext } from '../../client';
import { createNamespace } from '../support/namespace';
import { eventually, historyOf, untilUnit, useTemporal } from '../support/temporal';

const temporal = useTemporal();
const [older, newer] = [randomBytes(32).toString('base64'), randomBytes(32)];
const echo = defineHandler({ name: 'Echo', execute: (ctx) => ctx.input });

async function rawHistory(units: ExecutionClient, id: string) {
  const events = await historyOf(units, id);
  expect(events.length).toBeGreaterThan(2);
  return Buffer.from(proto.api.history.v1.History.encode({ events }).finish()).toString('latin1');
}

test('no marker of an input, result, error, log or setting is in any history', async () => {
  const leaky = (inline: boolean) =>
    defineHandler({
      name: `Leaky-${String(inline)}`,
      inline,
      retry: { maxAttempts: 2, initialInterval: 1 },
      execute({ input, log, settings, progress }: ExecutionContext<{ fail: boolean }>) {
        log.info('MARKER in a log');
        progress('MARKER in progress');
        if (input.fail) throw new Error('MARKER in an error');
        return `${String(settings.get('motto'))} in a result`;
      },
    });
  const options = { encryption: { keys: { k1: older } }, namespace: await createNamespace() };
  const handlers = [leaky(false), leaky(true)] as const;
  const { client: units } = await temporal.worker(handlers, options);
  await units.settings.set('motto', 'MARKER');
  const step = (index: 0 | 1, fail: boolean) => ({
    handler: handlers[index],
    payload: { fail, note: 'MARKER in an input' },
  });
  const chain = await units.chain(
    [step(0, false), { ...step(1, true), continueOnFailure: true }, step(0, true)],
    { description: 'MARKER' },
  );
  expect((await chain.result()).error!.message).toContain('MARKER in an error');
  const held = await units.executeAsync(
    handlers[0],
    { fail: true },
    { correlationId: chain.correlationId, retry: { initialInterval: '1h' } },
  );
  await untilUnit(units, held.id, { phase: 'retrying' });
  await units.hold(held.id);
  await units.cancel(held.id);
  await held.result();

  await eventually(async () => expect(await units.findByCorrelationId(chain.correlationId)).toHaveLength(5));
  const family = await units.findByCorrelationId(chain.correlationId);
  for (const id of [...family.map((unit) => unit.id), 'execution-units:settings'])
    expect(await rawHistory(units, id)).not.toContain('MARKER');
  expect(await units.get(family[1]!.id)).toMatchObject({
    data: 'MARKER in a result',
    progress: 'MARKER in progress',
  });
  expect(await units.logs(held.id)).toMatchObject([{ message: 'MARKER in a log' }]);
});

test('what was stored in clear, or under an older key, still opens and runs', async () => {
  const plain = await temporal.client();
  await plain.settings.set('old', 1);
  const clear = await plain.executeAsync(echo, 'MARKER');
  expect(await rawHistory(plain, 'execution-units:settings')).toContain('old');
  const sealed = await (
    await temporal.client({ encryption: { keys: { k1: older } } })
  ).executeAsync(echo, 'sealed');

  const { client: rotated } = await temporal.worker([echo], {
    encryption: { keys: { k1: older, k2: newer }, keyId: 'k2' },
  });
  expect([
    (await rotated.result(clear.id)).data,
    (await rotated.result(sealed.id)).data,
    await rotated.settings.get('old'),
  ]).toEqual(['MARKER', 'sealed', 1]);
  await expect(plain.get(sealed.id)).rejects.toThrow(/key "k\d", which was not given/);
  const mistaken = await temporal.client({ encryption: { keys: { k1: newer, k2: newer }, keyId: 'k1' } });
  await expect(mistaken.get(sealed.id)).rejects.toThrow('cannot be decrypted');
});

test('keys come from the environment too, and a bad one is refused without being shown', async () => {
  process.env.EXECUTION_UNITS_ENCRYPTION_KEYS = `k9:${older}, k1:${newer.toString('base64')}`;
  try {
    const units = await temporal.client({ namespace: await createNamespace() });
    const [started] = await historyOf(units, (await units.executeAsync(echo, 1)).id);
    expect(
      Buffer.from(
        started!.workflowExecutionStartedEventAttributes!.input!.payloads![0]!.metadata![
          'encryption-key-id'
        ]!,
      ).toString(),
    ).toBe('k9');
  } finally {
    delete process.env.EXECUTION_UNITS_ENCRYPTION_KEYS;
  }
  await expect(temporal.client({ encryption: { keys: { k1: 'c2hvcnQ=' } } })).rejects.toThrow(
    /^The encryption key "k1" has 5 bytes, not 32/,
  );
  await expect(temporal.client({ encryption: { keys: { k1: older, k2: newer } } })).rejects.toThrow('keyId');
});
