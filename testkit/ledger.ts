// Finds every unit of a test by following histories from the client's own submits. The search index would
// lag, and the time-skipping server has none.

import { readArguments } from '../client/arguments';
import { mapConcurrently } from '../client/concurrently';
import type { Gateway } from '../client/gateway';
import type { HistoryEvent, RunRef } from '../client/wire';
import { pick } from '../src/objects';
import { type SubmittedUnit, toSubmittedUnit } from './submitted';

const CONCURRENT_READS = 8;

export interface OpenRun extends RunRef {
  events: HistoryEvent[];
}

export class Ledger {
  /** By run id, in the order in which they were found. */
  private readonly units = new Map<string, SubmittedUnit | undefined>();
  private readonly open = new Map<string, string>();

  constructor(private readonly gateway: Gateway) {}

  /** It grows with every unit that is found. */
  get size(): number {
    return this.units.size;
  }

  add(workflowId: string, runId: string): void {
    if (this.units.has(runId)) return;
    this.units.set(runId, undefined);
    this.open.set(runId, workflowId);
  }

  async submitted(): Promise<SubmittedUnit[]> {
    await this.openRuns();
    return [...this.units.values()].filter((unit) => unit !== undefined);
  }

  /** Reads every run that was not known to have closed, and those that they lead to. */
  async openRuns(): Promise<OpenRun[]> {
    const read = new Map<string, OpenRun>();
    while (true) {
      const unread = [...this.open].filter(([runId]) => !read.has(runId));
      if (unread.length === 0)
        return [...read].filter(([runId]) => this.open.has(runId)).map(([, run]) => run);
      await mapConcurrently(unread, CONCURRENT_READS, async ([runId, workflowId]) => {
        read.set(runId, await this.read(workflowId, runId));
      });
    }
  }

  private async read(workflowId: string, runId: string): Promise<OpenRun> {
    const events = (await this.gateway.history({ workflowId, runId })) ?? [];
    const [first] = events;
    if (first && !first.workflowExecutionStartedEventAttributes?.continuedExecutionRunId) {
      const { unit, settings } = await readArguments(this.gateway, workflowId, [first]);
      const links = pick(settings, ['referenceId', 'correlationId', 'parentId']);
      this.units.set(runId, toSubmittedUnit({ ...unit, ...links, id: workflowId }));
    }
    for (const event of events) {
      const child = event.childWorkflowExecutionStartedEventAttributes?.workflowExecution;
      if (child?.workflowId && child.runId) this.add(child.workflowId, child.runId);
      const nextRunId = event.workflowExecutionContinuedAsNewEventAttributes?.newExecutionRunId;
      if (nextRunId) this.add(workflowId, nextRunId);
    }
    if (!first || events.some(isClose)) this.open.delete(runId);
    return { workflowId, runId, events };
  }
}

function isClose(event: HistoryEvent): boolean {
  return Boolean(
    event.workflowExecutionCompletedEventAttributes ??
    event.workflowExecutionFailedEventAttributes ??
    event.workflowExecutionCanceledEventAttributes ??
    event.workflowExecutionTerminatedEventAttributes ??
    event.workflowExecutionTimedOutEventAttributes ??
    event.workflowExecutionContinuedAsNewEventAttributes,
  );
}
