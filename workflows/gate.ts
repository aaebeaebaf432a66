// The workflow that keeps one limit for one key. It lives only while units want it.

import {
  condition,
  continueAsNew,
  defineSignal,
  getExternalWorkflowHandle,
  setHandler,
} from '@temporalio/workflow';
import { GateQueue, type GateSnapshot } from '../src/gate-queue';
import {
  type Gate,
  GATE_SIGNALS,
  type GateAnswer,
  type GateEntry,
  SIGNALS,
  type Ticket,
} from '../src/protocol';
import { Alarm } from './alarm';
import { isHistoryLong } from './checkpoint';
import { ask } from './services';

export interface GateState {
  gate: Gate;
  queue?: GateSnapshot;
}

/** How often the holders are checked for having been terminated: while units wait, and while none do. */
const REVIEW_INTERVAL = { busy: 5000, calm: 60_000 };
const LINGER = 10_000;
/** Temporal allows 2,000 signals on their way. */
const MAX_ANSWERS_IN_FLIGHT = 200;

export async function runGate({ gate, queue: snapshot }: GateState): Promise<void> {
  const queue = new GateQueue(gate, snapshot);
  let changes = 0;
  let answersInFlight = 0;
  let reviewedAt = Date.now();

  setHandler(defineSignal<[GateEntry]>(GATE_SIGNALS.enter), (entry) => {
    queue.enter(entry, Date.now());
    changes++;
  });
  setHandler(defineSignal<[Ticket]>(GATE_SIGNALS.leave), (ticket) => {
    queue.leave(ticket, Date.now());
    changes++;
  });

  async function answer({ unitId, ticket }: Ticket, granted: boolean): Promise<void> {
    answersInFlight++;
    try {
      await getExternalWorkflowHandle(unitId).signal(SIGNALS.permit, {
        ticket,
        granted,
      } satisfies GateAnswer);
    } catch {
      // The unit was terminated while it waited.
      queue.forget({ unitId, ticket });
    }
    answersInFlight--;
    changes++;
  }

  async function review(): Promise<void> {
    const holders = queue.holdersSince(reviewedAt);
    reviewedAt = Date.now();
    const ids = holders.map(({ unitId }) => unitId);
    const { gone, rule } = await ask('reviewGate', gate, ids);
    for (const holder of holders) if (gone.includes(holder.unitId)) queue.leave(holder, Date.now());
    if (rule) queue.rule = rule;
  }

  const alarm = new Alarm();
  while (true) {
    const seen = changes;
    for (const ticket of queue.grant(Date.now(), MAX_ANSWERS_IN_FLIGHT - answersInFlight))
      void answer(ticket, true);
    for (const ticket of queue.shed(MAX_ANSWERS_IN_FLIGHT - answersInFlight)) void answer(ticket, false);

    if (isHistoryLong() && !queue.isOverfull()) {
      await condition(() => answersInFlight === 0);
      if (!queue.isOverfull())
        await continueAsNew<typeof runGate>({ gate: { ...gate, ...queue.rule }, queue: queue.snapshot() });
    } else if (queue.isUnused() && answersInFlight === 0) {
      const patience = Math.max(LINGER, queue.restedAt() - Date.now());
      if (!(await condition(() => changes !== seen, patience)) && changes === seen) return;
    } else {
      const reviewAt = reviewedAt + (queue.hasWaiters() ? REVIEW_INTERVAL.busy : REVIEW_INTERVAL.calm);
      if (reviewAt <= Date.now()) await review();
      else await alarm.wait(() => changes !== seen, Math.min(reviewAt, queue.nextOpening() ?? Infinity));
    }
  }
}
