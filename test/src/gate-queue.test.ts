import fc from 'fast-check';
import { GateQueue } from '../../src/gate-queue';
import { jsonBytes } from '../../src/limits';

const rule = { limit: 2, cooldown: 0 };
const entry = (unitId: string, more = {}) => ({
  unitId,
  ticket: 1,
  priority: 5,
  arrivedAt: 0,
  ...rule,
  ...more,
});
const granted = (queue: GateQueue, now = 0) => queue.grant(now, Infinity).map(({ unitId }) => unitId);

test('whatever enters and leaves, in any order and through snapshots, the limit holds and is used', () => {
  const event = fc.record({
    enters: fc.boolean(),
    unitId: fc.constantFrom('a', 'b', 'c', 'd'),
    ticket: fc.nat(3),
  });
  fc.assert(
    fc.property(fc.array(event, { maxLength: 60 }), (events) => {
      let queue = new GateQueue(rule);
      for (const { enters, ...ticket } of events) {
        if (enters) queue.enter(entry('', ticket), 0);
        else queue.leave(ticket, 0);
        granted(queue);
        const { holders, waiters } = queue.snapshot();
        expect(holders.length).toBe(Math.min(rule.limit, holders.length + waiters.length));
        expect(new Set([...holders.map(([id]) => id), ...waiters.map(([, , id]) => id)]).size).toBe(
          holders.length + waiters.length,
        );
        queue = new GateQueue(rule, JSON.parse(JSON.stringify(queue.snapshot())));
      }
    }),
    { seed: 1, numRuns: 300 },
  );
});

test('a late message about an old ticket changes nothing', () => {
  const queue = new GateQueue(rule);
  queue.enter(entry('a', { ticket: 2 }), 0);
  granted(queue);
  queue.enter(entry('a', { ticket: 1 }), 0);
  queue.leave({ unitId: 'a', ticket: 1 }, 0);
  expect(queue.snapshot()).toMatchObject({ holders: [['a', 2, 0]], waiters: [] });
});

test("a rate's permit rests from when it is given back, not from when it was granted", () => {
  const rate = { limit: 1, cooldown: 100 };
  const queue = new GateQueue(rate);
  for (const id of ['a', 'b']) queue.enter(entry(id, rate), 0);
  expect([granted(queue, 0), granted(queue, 500)]).toEqual([['a'], []]);
  queue.leave({ unitId: 'a', ticket: 1 }, 500);
  expect([queue.nextOpening(), granted(queue, 599), granted(queue, 600)]).toEqual([600, [], ['b']]);
});

test('a queue that is too large sheds the last in line, and then fits in one history event', () => {
  const queue = new GateQueue(rule);
  for (let n = 0; n < 6000; n++)
    queue.enter(entry(`${n}`.padEnd(204, '-'), { arrivedAt: 1.8e12 + n, ticket: 1.8e12 }), 0);
  queue.enter(entry('urgent', { priority: 0 }), 0);
  expect(queue.shed(Infinity)[0]!.unitId).toMatch(/^5999-/);
  expect(jsonBytes(queue.snapshot())).toBeLessThan(1_200_000);
  expect(granted(queue)[0]).toBe('urgent');
});
