import type { GateEntry, GateRule, Ticket } from './protocol';
import { MAX_LIMITS } from './throttle';

// Tuples, since ten thousand of them must fit in one history event.
type Waiter = [priority: number, arrivedAt: number, unitId: string, ticket: number];
type Holder = [unitId: string, ticket: number, since: number];

export interface GateSnapshot {
  waiters: Waiter[];
  holders: Holder[];
  /** When each resting permit was given back, oldest first. */
  resting: number[];
}

/** The room for waiters: about 18,000 with generated ids. Those beyond it are told to come back later. */
const MAX_WAITER_BYTES = 1_100_000;
const WAITER_OVERHEAD = 40;

/**
 * Who holds a limit's permits, and who is next. A rate is kept by letting each permit rest for the whole
 * span after its handler has started, so a backlog of granted units can never start in one burst.
 */
export class GateQueue {
  private readonly waiters: Waiter[];
  private readonly waiting: Map<string, Waiter>;
  private readonly holders: Map<string, Holder>;
  private resting: number[];
  private waiterBytes: number;

  constructor(
    public rule: GateRule,
    snapshot: GateSnapshot = { waiters: [], holders: [], resting: [] },
  ) {
    this.waiters = snapshot.waiters;
    this.waiting = new Map(snapshot.waiters.map((waiter) => [waiter[2], waiter]));
    this.holders = new Map(snapshot.holders.map((holder) => [holder[0], holder]));
    this.resting = snapshot.resting;
    this.waiterBytes = snapshot.waiters.reduce((sum, waiter) => sum + bytesOf(waiter), 0);
  }

  /** A unit has one place: a newer ticket replaces what a terminated run left behind. */
  enter({ unitId, ticket, priority, arrivedAt, limit, cooldown }: GateEntry, now: number): void {
    const current = this.holders.get(unitId)?.[1] ?? this.waiting.get(unitId)?.[3];
    if (current !== undefined && current >= ticket) return;
    if (current !== undefined) this.leave({ unitId, ticket: current }, now);
    this.rule = { limit, cooldown };
    const waiter: Waiter = [priority, arrivedAt, unitId, ticket];
    const ahead = this.waiters.findLastIndex(
      ([p, at]) => p < priority || (p === priority && at <= arrivedAt),
    );
    this.waiters.splice(ahead + 1, 0, waiter);
    this.waiting.set(unitId, waiter);
    this.waiterBytes += bytesOf(waiter);
  }

  leave(ticket: Ticket, now: number): void {
    if (this.forget(ticket) && this.rule.cooldown > 0) this.resting.push(now);
  }

  /** Takes a ticket out with no rest for its permit, and says whether it had one. */
  forget({ unitId, ticket }: Ticket): boolean {
    const waiter = this.waiting.get(unitId);
    if (waiter?.[3] === ticket) this.removeWaiters(this.waiters.indexOf(waiter), 1);
    return this.holders.get(unitId)?.[1] === ticket && this.holders.delete(unitId);
  }

  /** Hands the free permits, at most `most` of them, to the first in line. */
  grant(now: number, most: number): Ticket[] {
    this.resting = this.resting.filter((since) => since + this.rule.cooldown > now);
    const free = Math.min(this.rule.limit - this.resting.length, MAX_LIMITS.concurrency) - this.holders.size;
    const granted = this.removeWaiters(0, Math.max(0, Math.min(free, most)));
    for (const { unitId, ticket } of granted) this.holders.set(unitId, [unitId, ticket, now]);
    return granted;
  }

  /** Takes out the last in line, at most `most` of them, while the queue is too large. */
  shed(most: number): Ticket[] {
    const shed: Ticket[] = [];
    while (this.isOverfull() && shed.length < most) shed.push(...this.removeWaiters(-1, 1));
    return shed;
  }

  isOverfull(): boolean {
    return this.waiterBytes > MAX_WAITER_BYTES;
  }

  hasWaiters(): boolean {
    return this.waiters.length > 0;
  }

  isUnused(): boolean {
    return !this.hasWaiters() && this.holders.size === 0;
  }

  /** The holders that already had their permit at `time`. */
  holdersSince(time: number): Ticket[] {
    const old = [...this.holders.values()].filter(([, , since]) => since <= time);
    return old.map(([unitId, ticket]) => ({ unitId, ticket }));
  }

  /** When the next resting permit is free for a unit that waits. */
  nextOpening(): number | undefined {
    const [oldest] = this.resting;
    return oldest !== undefined && this.hasWaiters() ? oldest + this.rule.cooldown : undefined;
  }

  /** When no permit rests any more. */
  restedAt(): number {
    return (this.resting.at(-1) ?? 0) + this.rule.cooldown;
  }

  snapshot(): GateSnapshot {
    return { waiters: this.waiters, holders: [...this.holders.values()], resting: this.resting };
  }

  private removeWaiters(start: number, count: number): Ticket[] {
    return this.waiters.splice(start, count).map((waiter) => {
      const [, , unitId, ticket] = waiter;
      this.waiting.delete(unitId);
      this.waiterBytes -= bytesOf(waiter);
      return { unitId, ticket };
    });
  }
}

function bytesOf([, , unitId]: Waiter): number {
  return unitId.length + WAITER_OVERHEAD;
}
