import { check } from './check';
import type { Accepted, Debt, Entry, Found, Started } from './ledger';

const accepted = (key: string, more: Partial<Accepted> = {}): Entry => ({
  type: 'accepted',
  key,
  unitId: key,
  expected: 'succeeded',
  owes: [],
  ...more,
});

const found = (key: string, more: Partial<Found> = {}): Entry => ({
  type: 'found',
  key,
  unitId: key,
  status: 'succeeded',
  attempts: 1,
  timedOut: [],
  ...more,
});

function ran(key: string, { until = 10, ok = true, ...more }: Partial<Started & Ending> = {}): Entry[] {
  const start = { unitId: key, attempt: 1, pid: 1, at: 0, safeUntil: 5, maxAttempts: 2, ...more };
  return [
    { type: 'started', key, idempotencyKey: start.unitId, ...start },
    { type: 'returned', unitId: start.unitId, attempt: start.attempt, pid: start.pid, at: until, ok },
  ];
}

interface Ending {
  until: number;
  ok: boolean;
}

const unit = (key: string, more?: Parameters<typeof ran>[1]) => [
  accepted(key),
  ...ran(key, more),
  found(key),
];
const child = (unitId = 'a/child') => [...ran('a/child', { unitId }), found('a/child', { unitId })];
const parent = (after: Debt['after'], status: Found['status'] = 'succeeded') => [
  accepted('a', { expected: status, owes: [{ key: 'a/child', after }] }),
  ...ran('a'),
  found('a', { status }),
];
const concurrency = { group: 'g', limit: 1 };
const rate = { group: 'g', limit: 1, per: 100 };

/** `a` returns only at 50, long after it could have timed out. */
const frozen = (timedOut: number[]) => [
  accepted('a'),
  ...ran('a', { concurrency, until: 50 }),
  found('a', { timedOut }),
];

test.each<[string, Entry[]]>([
  ['a plain unit', unit('a')],
  ['a retry', [...unit('a', { ok: false }), ...ran('a', { attempt: 2 })]],
  ['a repeated inline attempt', [...unit('a', { maxAttempts: undefined }), ...ran('a')]],
  ['a follow-up', [...parent('success only'), ...child()]],
  ['no follow-up after a failure', parent('success only', 'failed')],
  ['an early step of a failed chain', [...parent('success', 'failed'), ...child()]],
  [
    'a failure with all attempts used',
    [accepted('a'), ...ran('a'), found('a', { status: 'failed', attempts: 2 })],
  ],
  [
    'limited units in turn',
    [...unit('a', { concurrency }), ...unit('b', { concurrency, at: 10, until: 20 })],
  ],
  ['an overlap after a timeout', [...frozen([1]), ...unit('b', { concurrency, at: 6 })]],
  [
    'a slot taken over from a killed worker',
    [
      ...frozen([]),
      { type: 'exited', pid: 1, at: 2, killed: true },
      ...unit('b', { concurrency, pid: 2, at: 3 }),
    ],
  ],
  ['starts within a rate', [...unit('a', { rate }), ...unit('b', { rate, at: 100 })]],
])('passes %s', (_name, entries) => {
  expect(check(entries)).toEqual([]);
});

test.each<[string, string, Entry[]]>([
  ['a unit that vanished', 'one final status', [accepted('a')]],
  ['a unit that never ends', 'one final status', [accepted('a'), found('a', { status: 'active' })]],
  ['two statuses', 'one final status', [...unit('a'), { type: 'awaited', unitId: 'a', status: 'failed' }]],
  ['a second run', 'one final status', [...unit('a'), ...ran('a', { attempt: 2, idempotencyKey: 'new' })]],
  ['a failure with attempts left', 'outcome', [accepted('a'), ...ran('a'), found('a', { status: 'failed' })]],
  ['a success that no handler had', 'outcome', unit('a', { ok: false })],
  [
    'an attempt too many',
    'attempts',
    [...unit('a'), ...ran('a', { attempt: 2 }), ...ran('a', { attempt: 3 })],
  ],
  ['an attempt that was not counted', 'attempts', [...unit('a'), ...ran('a')]],
  ['a lost follow-up', 'lost', parent('success only')],
  ['a lost step', 'lost', parent('success')],
  ['a lost finalizer', 'lost', parent('any end', 'cancelled')],
  ['a doubled follow-up', 'doubled', [...parent('success only'), ...child('x'), ...child('y')]],
  ['a doubled finalizer', 'doubled', [...parent('any end', 'failed'), ...child('x'), ...child('y')]],
  ['a follow-up of a failed unit', 'unasked', [...parent('success only', 'failed'), ...child()]],
  ['a unit that was rolled back', 'unasked', child()],
  ['too many at once', 'limit', [...unit('a', { concurrency }), ...unit('b', { concurrency, at: 9 })]],
  ['an overlap with no timeout', 'limit', [...frozen([]), ...unit('b', { concurrency, at: 6 })]],
  ['an overlap before the timeout', 'limit', [...frozen([1]), ...unit('b', { concurrency, at: 4 })]],
  ['starts above a rate', 'limit', [...unit('a', { rate }), ...unit('b', { rate, at: 99 })]],
  ['a worker that died by itself', 'crash', [{ type: 'exited', pid: 1, at: 0, killed: false }]],
])('reports %s', (_name, rule, entries) => {
  expect(check(entries).map((violation) => violation.rule)).toEqual([rule]);
});
