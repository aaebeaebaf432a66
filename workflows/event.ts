import { sha256Hex } from '../src/identity';
import { mergeInput } from '../src/json';
import type { Subscriber } from '../src/protocol';
import type { UnitError } from '../src/result';
import type { EventPlan } from '../src/stored';
import type { Children } from './children';
import { planPosition } from './plan';
import type { UnitRun } from './run';
import { ask } from './services';
import { childSpec } from './start-child';
import { blame, CANCELLED, type Ending, failed } from './state';

interface EventPosition {
  /** Those without an order first. */
  subscribers?: Subscriber[];
  next: number;
  failures: number;
  firstError?: UnitError;
}

/** Runs each subscriber as a child. One that fails stops no other, and a rerun repeats only that one. */
export async function deliverEvent(run: UnitRun, children: Children, { type }: EventPlan): Promise<Ending> {
  const at = planPosition<EventPosition>(run, { next: 0, failures: 0 });
  const subscribers = (at.subscribers ??= await ask('findSubscribers', type, true));
  const isOrdered = (slot: number): boolean => subscribers[slot]?.order !== undefined;
  if (subscribers.length > 0) run.display.showMemo({ phase: 'waiting for its subscribers' });

  await children.follow({
    hasMore: () => at.next < subscribers.length && !run.isCancelled(),
    mayStart: () => run.isReady() && !children.awaited.some(({ slot }) => isOrdered(slot)),
    async startNext() {
      const slot = at.next++;
      const unit = subscribers[slot]?.unit;
      if (!unit) return;
      const input = mergeInput(unit.input, run.state.job.unit.input);
      const id = run.childId(sha256Hex(unit.handler).slice(0, 12));
      const spec = childSpec(run, { ...unit, input }, id, { mode: 'asynchronous' });
      await children.start(spec, { slot, ifFinished: run.ifChildFinished });
    },
    onEnd({ child, status, error }) {
      // An operator who disables a subscriber does not mean to fail the events.
      if (status === 'succeeded' || status === 'skipped') return;
      at.failures++;
      at.firstError ??= blame('SubscriberFailed', `"${child.handler}"`, status, error);
    },
  });

  const count = subscribers.length;
  if (run.isCancelled() && (at.failures > 0 || at.next < count)) return CANCELLED;
  if (at.firstError) {
    return failed(
      at.firstError.type,
      `${at.failures} of ${count} subscribers failed. ${at.firstError.message}`,
    );
  }
  const message = count === 0 ? `No handler subscribes to "${type}".` : 'Every subscriber has run.';
  return { status: 'succeeded', data: { subscribers: count, message } };
}
