import { testAddress } from '../support/namespace';
import { calls, DAY, note, start, testDrain } from './kit-cases';

describe('drain', () => testDrain({ address: testAddress() }));

describe('with a real clock', () => {
  test('kits share no reference ids, settings or units', async () => {
    const [first, second] = await Promise.all([
      start({ settings: { a: 1 } }),
      start({ address: testAddress() }),
    ]);
    await first.client.execute(note, 1, { referenceId: 'same' });
    await second.client.execute(note, 2, { referenceId: 'same' });

    expect(calls).toEqual([1, 2]);
    expect(await second.submitted()).toMatchObject([{ input: 2 }]);
    expect([await first.client.settings.get('a'), await second.client.settings.get('a', null)]).toEqual([
      1,
      null,
    ]);
  });

  test('a far delay is left alone, and cannot be skipped', async () => {
    const kit = await start({ address: testAddress() });
    await kit.client.executeAsync(note, 1, { delay: '30d' });
    await kit.drain();

    expect(calls).toEqual([]);
    expect(await kit.submitted()).toHaveSubmitted(note, { delay: 30 * DAY });
    await expect(kit.skip('30d')).rejects.toThrow('"skipTime: true"');
  });
});

test.each([
  [{ skiptime: true }, 'Did you mean "skipTime"?'],
  [{ skipTime: true, address: testAddress() }, 'a server of its own'],
])('refuses the options %j', async (options, message) => {
  await expect(start(options as any)).rejects.toThrow(message);
});
