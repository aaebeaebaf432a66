import { calls, DAY, limited, note, patient, start, testDrain } from './kit-cases';

describe('drain', () => testDrain({ skipTime: true }));

describe('with skipTime', () => {
  test.each([30, 400])('%i days as a delay and as a timeout: nothing early, then one run', async (days) => {
    const kit = await start({ skipTime: true });
    const unit = await kit.client.executeAsync(note, 'due', { delay: days * DAY, timeout: days * DAY });
    await kit.skip(days * DAY - 3_600_000);
    expect(calls).toEqual([]);
    expect(await kit.client.get(unit.id)).toMatchObject({ status: 'scheduled', attempts: 0 });

    await kit.skip('2h');
    expect(await unit.result()).toMatchObject({ status: 'succeeded', attempts: 1 });
    await kit.skip(2 * days * DAY);
    expect(calls).toEqual(['due']);
  });

  test('drain passes over delays and backoff, and no further', async () => {
    const kit = await start({ skipTime: true });
    const before = await kit.now();
    const held = await kit.client.executeAsync(note, 'held', { onHold: true });
    const unit = await kit.client.executeAsync(patient, undefined, { delay: '30d' });
    await kit.drain();

    expect(await unit.result()).toMatchObject({ status: 'succeeded', attempts: 3 });
    expect(Math.floor((Number(await kit.now()) - Number(before)) / DAY)).toBe(52);
    expect(await kit.client.get(held.id)).toMatchObject({ status: 'held' });
  });

  test('a unit in backoff shows it, and can be held and released', async () => {
    const kit = await start({ skipTime: true });
    const unit = await kit.client.executeAsync(patient);
    await kit.skip('1d');
    expect(await kit.client.get(unit.id)).toMatchObject({ phase: 'retrying', attempts: 1 });

    await kit.client.hold(unit.id);
    await kit.skip('100d');
    expect(await kit.client.get(unit.id)).toMatchObject({ status: 'held', attempts: 1 });
    await kit.client.release(unit.id);
    await kit.drain();
    expect(await unit.result()).toMatchObject({ status: 'succeeded', attempts: 3 });
  });

  test('a query that needs the search index says what to use instead', async () => {
    const { client } = await start({ skipTime: true });
    await expect(client.count()).rejects.toThrow('Use kit.submitted()');
    await expect(client.getChildUnits('any')).rejects.toThrow('Use kit.submitted()');
  });

  test('drain passes over a rate limit', async () => {
    const kit = await start({ skipTime: true });
    const units = [await kit.client.executeAsync(limited), await kit.client.executeAsync(limited)];
    await kit.drain();

    const records = await Promise.all(units.map(({ id }) => kit.client.get(id)));
    expect(records).toMatchObject([{ status: 'succeeded' }, { status: 'succeeded' }]);
    expect(Math.abs(Number(records[1]!.finishedAt) - Number(records[0]!.finishedAt))).toBeGreaterThan(
      110_000,
    );
  });
});

test('a worker that cannot start is reported', async () => {
  await expect(start({ skipTime: true, handlers: [note, { ...note }] })).rejects.toThrow('Note');
});
