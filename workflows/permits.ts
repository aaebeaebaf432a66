import { defineSignal, getExternalWorkflowHandle, setHandler } from '@temporalio/workflow';
import { effectiveOptions } from '../src/options';
import { DEFAULT_PRIORITY } from '../src/priority';
import {
  type Gate,
  GATE_SIGNALS,
  type GateAnswer,
  type Permits,
  SIGNALS,
  type Ticket,
} from '../src/protocol';
import type { UnitRun } from './run';
import { ask } from './services';
import type { Job } from './state';

/** How long a unit stays away from a gate whose queue is full, give or take a half. */
const FULL_GATE_WAIT = 60_000;

/** A unit's side of the gates that keep its handler's limits. */
export class PermitHolder {
  private permits: Permits = {};

  constructor(
    private readonly run: UnitRun,
    private readonly job: Job,
  ) {}

  any(): boolean {
    return Object.keys(this.permits).length > 0;
  }

  held(): Permits | undefined {
    return this.any() ? this.permits : undefined;
  }

  /** Queues for a permit. It may come back without one, as when the unit is held or cancelled. */
  async acquire(gate: Gate): Promise<void> {
    const { run } = this;
    const ticket = (run.lastTicket = Math.max(run.lastTicket + 1, Date.now()));
    let answer: GateAnswer | undefined;
    setHandler(defineSignal<[GateAnswer]>(SIGNALS.permit), (received) => {
      if (received.ticket === ticket) answer = received;
    });
    await ask('enterGate', gate, {
      unitId: run.state.identity.id,
      ticket,
      limit: gate.limit,
      cooldown: gate.cooldown,
      priority: effectiveOptions(this.job.unit).priority ?? DEFAULT_PRIORITY,
      arrivedAt: run.dueAt,
    });
    const isWanted = (): boolean => run.isReady() && !run.isCancelled();
    while (!answer && isWanted()) await run.wait(() => answer !== undefined);

    if (answer?.granted) this.permits[gate.kind] = { gateId: gate.id, ticket };
    else if (!answer) await this.leave(gate.id, ticket);
    else if (isWanted()) await run.wait(undefined, Math.ceil(FULL_GATE_WAIT * (0.5 + Math.random())));
  }

  async giveBack(): Promise<void> {
    const { concurrency, rateLimit } = this.permits;
    this.permits = {};
    if (concurrency) await this.leave(concurrency.gateId, concurrency.ticket);
    // Where the handler started, the worker has given the rate's permit back.
    if (rateLimit && this.job.attempts === 0) await this.leave(rateLimit.gateId, rateLimit.ticket);
  }

  private async leave(gateId: string, ticket: number): Promise<void> {
    const leaving: Ticket = { unitId: this.run.state.identity.id, ticket };
    // The signal fails only where the gate is gone, and its permits with it.
    await Promise.allSettled([getExternalWorkflowHandle(gateId).signal(GATE_SIGNALS.leave, leaving)]);
  }
}
