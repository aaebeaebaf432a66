import { isFinal } from '../../src/status';
import { type Entry, type Found, ofType, type Started } from './ledger';

export interface Violation {
  rule: 'one final status' | 'outcome' | 'attempts' | 'lost' | 'doubled' | 'unasked' | 'limit' | 'crash';
  detail: string;
}

/** Every broken promise that a ledger shows. */
export function check(entries: readonly Entry[]): Violation[] {
  return [finalStatuses, outcomes, attempts, children, concurrencyLimits, rateLimits, crashes].flatMap(
    (rule) => [...rule(entries)],
  );
}

function* finalStatuses(entries: readonly Entry[]): Iterable<Violation> {
  const rule = 'one final status';
  const units = groupBy(
    entries.filter((entry) => entry.type !== 'exited'),
    ({ unitId }) => unitId,
  );
  for (const [id, unit] of units) {
    const [found] = ofType(unit, 'found');
    const statuses = new Set([...ofType(unit, 'awaited'), ...ofType(unit, 'found')].map((e) => e.status));
    const runs = new Set(ofType(unit, 'started').map(({ idempotencyKey }) => idempotencyKey));
    if (!found) yield { rule, detail: `${id} is not stored` };
    else if (!isFinal(found.status)) yield { rule, detail: `${id} is still ${found.status}` };
    else if (statuses.size > 1) yield { rule, detail: `${id} ended as ${[...statuses].join(' and ')}` };
    if (runs.size > 1) yield { rule, detail: `${id} had ${runs.size} runs` };
  }
}

/** Faults may fail a unit only by using up its attempts, or those of a child. */
function* outcomes(entries: readonly Entry[]): Iterable<Violation> {
  const found = foundById(entries);
  const started = ofType(entries, 'started');
  const spent = started.filter(({ unitId, maxAttempts = Infinity }) => {
    const unit = found.get(unitId);
    return unit?.status === 'failed' && unit.attempts >= maxAttempts;
  });
  for (const { key, unitId, expected } of ofType(entries, 'accepted')) {
    const status = found.get(unitId)?.status;
    if (status === undefined || !isFinal(status) || status === expected) continue;
    if (status === 'failed' && spent.some((unit) => `${unit.key}/`.startsWith(`${key}/`))) continue;
    yield { rule: 'outcome', detail: `${key} (${unitId}) ended as ${status}, not ${expected}` };
  }

  const done = new Set(ofType(entries, 'returned').flatMap(({ ok, unitId }) => (ok ? [unitId] : [])));
  for (const { key, unitId, status } of found.values()) {
    if (key !== undefined && status === 'succeeded' && !done.has(unitId))
      yield { rule: 'outcome', detail: `${key} (${unitId}) succeeded, though its handler never did` };
  }
}

function* attempts(entries: readonly Entry[]): Iterable<Violation> {
  for (const [id, starts] of groupBy(ofType(entries, 'started'), ({ unitId }) => unitId)) {
    const { maxAttempts } = starts[0];
    if (maxAttempts === undefined) continue;
    if (starts.length > maxAttempts)
      yield { rule: 'attempts', detail: `${id} ran ${starts.length} times, and may run ${maxAttempts}` };
    else if (new Set(starts.map(({ attempt }) => attempt)).size < starts.length)
      yield { rule: 'attempts', detail: `${id} ran twice under one attempt number` };
  }
}

function* children(entries: readonly Entry[]): Iterable<Violation> {
  const found = foundById(entries);
  const units = groupBy([...ofType(entries, 'started'), ...found.values()], ({ key }) => key);
  const asked = new Set<string | undefined>([undefined]);
  for (const { key, unitId, owes } of ofType(entries, 'accepted')) {
    asked.add(key);
    const succeeded = found.get(unitId)?.status === 'succeeded';
    for (const debt of owes) {
      if (succeeded || debt.after !== 'success only') asked.add(debt.key);
      if ((succeeded || debt.after === 'any end') && !units.has(debt.key))
        yield { rule: 'lost', detail: `${debt.key}, a child of ${unitId}, was never started` };
    }
  }
  for (const [key, sightings] of units) {
    if (key === undefined) continue;
    const ids = [...new Set(sightings.map(({ unitId }) => unitId))];
    if (!asked.has(key)) yield { rule: 'unasked', detail: `${key} (${ids.join(', ')}) should not exist` };
    if (ids.length > 1) yield { rule: 'doubled', detail: `${key} was started as ${ids.join(' and ')}` };
  }
}

function* concurrencyLimits(entries: readonly Entry[]): Iterable<Violation> {
  for (const { group, limit, peak } of peaks(entries))
    if (peak > limit) yield { rule: 'limit', detail: `${group} ran ${peak} at once, and may run ${limit}` };
}

/** The most attempts that ran at once under each concurrency limit. */
export function peaks(entries: readonly Entry[]) {
  const endOf = attemptEnds(entries);
  const limited = ofType(entries, 'started').filter(({ concurrency }) => concurrency);
  return [...groupBy(limited, ({ concurrency }) => concurrency!.group)].map(([group, starts]) => {
    const spans = starts.map((start) => ({ from: start.at, to: endOf(start) }));
    const running = (time: number) => spans.filter(({ from, to }) => from <= time && time < to).length;
    const peak = Math.max(...spans.map(({ from }) => running(from)));
    return { group, limit: starts[0].concurrency!.limit, peak };
  });
}

/** An attempt counts as ended once it times out, though a thawed worker may still be running its code. */
function attemptEnds(entries: readonly Entry[]): (start: Started) => number {
  const found = foundById(entries);
  const returns = groupBy(ofType(entries, 'returned'), ({ unitId }) => unitId);
  const exits = ofType(entries, 'exited');
  return (start) =>
    Math.min(
      returns.get(start.unitId)?.find((e) => e.attempt === start.attempt && e.pid === start.pid)?.at ??
        Infinity,
      exits.find(({ pid, at }) => pid === start.pid && at >= start.at)?.at ?? Infinity,
      hasTimedOut(start, found) ? start.safeUntil : Infinity,
    );
}

/** A rate counts units, so only first attempts matter. */
function* rateLimits(entries: readonly Entry[]): Iterable<Violation> {
  const found = foundById(entries);
  const counted = ofType(entries, 'started').filter(
    (start) =>
      start.rate && start.attempt === 1 && !(hasTimedOut(start, found) && start.at > start.safeUntil),
  );
  for (const [group, starts] of groupBy(counted, ({ rate }) => rate!.group)) {
    const { limit, per } = starts[0].rate!;
    const times = starts.map(({ at }) => at).sort((a, b) => a - b);
    const peak = Math.max(...times.map((from) => times.filter((at) => at >= from && at < from + per).length));
    if (peak > limit)
      yield { rule: 'limit', detail: `${group} started ${peak} in ${per} ms, and may start ${limit}` };
  }
}

function* crashes(entries: readonly Entry[]): Iterable<Violation> {
  for (const { pid, killed } of ofType(entries, 'exited'))
    if (!killed) yield { rule: 'crash', detail: `worker ${pid} ended by itself` };
}

function hasTimedOut({ unitId, attempt }: Started, found: Map<string, Found>): boolean {
  return found.get(unitId)?.timedOut.includes(attempt) ?? false;
}

function foundById(entries: readonly Entry[]): Map<string, Found> {
  return new Map(ofType(entries, 'found').map((unit) => [unit.unitId, unit]));
}

function groupBy<Item, Key>(items: Item[], keyOf: (item: Item) => Key): Map<Key, [Item, ...Item[]]> {
  const groups = new Map<Key, [Item, ...Item[]]>();
  for (const item of items) {
    const group = groups.get(keyOf(item));
    if (group) group.push(item);
    else groups.set(keyOf(item), [item]);
  }
  return groups;
}
