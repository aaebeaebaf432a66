import { convertChanges } from '../../../records/outbox/changes';
import { own } from '../../../records/sql/own-tables';
import { silent } from '../../support/namespace';
import { eventually } from '../../support/until';
import type { Store, Temporal } from '../stores';

export function switchesContract(store: Store, temporal: Temporal) {
  test('order, the active flag, and the switches for a table and for all change at run time', async () => {
    const client = await temporal.client();
    const calls: string[] = [];
    const noting = (name: string, table: 'notes' | 'accounts', more = {}) =>
      ({ name, table, on: 'afterInsert', run: () => calls.push(name), ...more }) as const;
    const records = await store.records({
      client,
      triggers: [
        noting('A', 'notes', { order: 2 }),
        noting('B', 'notes', { order: 10 }),
        noting('C', 'accounts', { active: false }),
      ],
    });
    const { triggers } = records.admin;
    async function fired() {
      calls.length = 0;
      await records.unitOfWork((work) => work.insert('notes', { body: 'x' }));
      await records.unitOfWork((work) => work.insert('accounts', { name: 'x' }));
      return calls.join('');
    }
    expect(await fired()).toBe('AB');

    await triggers.change('A', { order: 11 });
    await triggers.change('C', { active: true });
    expect(await fired()).toBe('BAC');
    await triggers.setEnabled('notes', false);
    expect(await fired()).toBe('C');
    expect((await triggers.list()).tables[0]).toMatchObject({
      table: 'notes',
      enabled: false,
      triggers: [{ name: 'B' }, { name: 'A', order: 11, declared: { order: 2 } }],
    });

    const operator = await temporal.client();
    await operator.settings.set('triggers.enabled', false);
    await eventually(async () => expect(await fired()).toBe(''));

    await triggers.setEnabled('*', true);
    await triggers.setEnabled('notes', true);
    await triggers.change('A', { order: null });
    await client.settings.set('trigger.C.active', 'yes');
    expect(await fired()).toBe('AB');
    await expect(triggers.change('A', { order: NaN })).rejects.toThrow('Give a number');
  });

  test('they hold for captured changes too', async () => {
    const client = await temporal.client();
    const { admin } = await store.records({
      client,
      triggers: ['Kept', 'Dropped'].map((name) => ({
        name,
        table: 'notes',
        on: 'afterInsert',
        enqueue: name,
        capture: true,
      })),
    });
    await admin.triggers.change('Dropped', { active: false });
    await store.run(`insert into notes (body) values ('x')`);
    await convertChanges(own(store.db), client.settings, silent);
    expect(await store.outbox()).toMatchObject([{ handler: 'Kept' }]);
  });
}
