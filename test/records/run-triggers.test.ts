import type { Trigger } from 'execution-units/records';
import { runTriggers } from 'execution-units/testing';
import type { Shop } from './stores';

// The test kit must load where these optional peers are not installed.
jest.mock('kysely', () => {
  throw new Error('Kysely was loaded.');
});

const triggers: Trigger<Shop>[] = [
  {
    name: 'Validate',
    table: 'accounts',
    on: ['beforeInsert', 'beforeUpdate'],
    order: 10,
    run: ({ rows }) =>
      rows.filter((row) => row.values.score === 0).map((row) => row.addError('No score', 'score')),
  },
  {
    name: 'Score',
    table: 'accounts',
    on: 'beforeInsert',
    order: 2,
    run: ({ rows }) => rows.map(({ values }) => (values.score = values.name.length)),
  },
  {
    name: 'Note',
    table: 'accounts',
    on: 'afterUpdate',
    when: (row) => row.changed('name'),
    run({ rows, work }) {
      const note = work.insert('notes', { body: `was ${rows[0]!.old!.name}` });
      work.enqueue('Index', () => ({ note: note.id }));
    },
    onConsecutiveRun: ({ trx }) => trx.selectFrom('notes'),
  },
  { name: 'Sync', table: 'accounts', on: 'afterUpdate', enqueue: 'Sync' },
];

const insert = { table: 'accounts', event: 'beforeInsert', rows: [{ name: 'Acme' }, { name: '' }] } as const;
const update = {
  table: 'accounts',
  event: 'afterUpdate',
  old: [
    { id: 1, name: 'A' },
    { id: 2, name: 'B' },
  ],
  rows: [{ score: 1 }, { name: 'C' }],
} as const;

test('reports each call in order, its errors, and the values set', async () => {
  const error = { index: 1, field: 'score', message: 'No score', trigger: 'Validate' };
  expect(await runTriggers(triggers, insert)).toMatchObject({
    outcome: 'refused',
    calls: [
      { trigger: 'Score', method: 'run', rows: insert.rows, errors: [] },
      { trigger: 'Validate', errors: [error] },
    ],
    rows: [{ score: 4 }, { score: 0 }],
    errors: [error],
  });
  expect(insert.rows[0]).toEqual({ name: 'Acme' });
});

test.each([
  [{ 'trigger.Score.order': 11 }, ['Validate', 'Score']],
  [{ 'trigger.Score.active': false }, ['Validate']],
  [{ 'triggers.accounts.enabled': false }, []],
  [{ 'triggers.enabled': false }, []],
])('follows the settings %j', async (settings, called) => {
  const { outcome, calls } = await runTriggers(triggers, { ...insert, settings });
  expect([outcome, calls.map(({ trigger }) => trigger)]).toEqual(['accepted', called]);
});

test('reports what each call registered', async () => {
  expect((await runTriggers(triggers, update)).calls).toMatchObject([
    {
      rows: [{ id: 2, name: 'C' }],
      writes: [{ kind: 'insert', table: 'notes', values: { body: 'was B' } }],
      enqueued: [{ handler: 'Index', input: { note: -1 } }],
    },
    { method: 'enqueue', enqueued: [{ handler: 'Sync', input: { ids: [1, 2] } }] },
  ]);
});

test('reports a failure, which aborts or is passed over as declared', async () => {
  const thrown = { message: expect.stringContaining('"trx" option') };
  expect(await runTriggers(triggers, { ...update, depth: 1 })).toMatchObject({
    outcome: 'aborted',
    calls: [{ method: 'onConsecutiveRun', thrown }],
  });
  const lenient = triggers.map((trigger) => ({ ...trigger, onError: 'log' }));
  expect(await runTriggers(lenient, { ...update, depth: 1 })).toMatchObject({
    outcome: 'accepted',
    calls: [{ thrown }, { trigger: 'Sync' }],
  });
});

test.each([
  [{ table: 'acounts' }, 'Did you mean "accounts"?'],
  [{ event: 'beforeUpdate' }, 'the former state of each row'],
  [{ settings: { 'trigger.Scor.active': false } }, 'Did you mean "trigger.Score.active"?'],
  [{ settings: { 'trigger.Score.active': 'no' } }, 'Give a boolean'],
])('refuses %j', async (fault, message) => {
  await expect(runTriggers(triggers, { ...insert, ...(fault as object) })).rejects.toThrow(message);
});
