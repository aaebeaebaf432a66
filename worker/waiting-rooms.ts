import { setMaxListeners } from 'node:events';
import { setTimeout as sleep } from 'node:timers/promises';
import { waitingRoom } from '../activities/consult';
import type { Catalogue } from '../activities/host';
import { unlessMissing } from '../client/grpc-errors';
import type { ClientInternals } from '../client/internals';

const POLLERS_PER_ROOM = 2;
/** Open polls count against a limit, so a room that has stayed empty is only looked into now and then. */
const QUIET = { after: 60_000, rest: 300_000 };

/**
 * Lets paused units go on. Each waits on an activity in a task queue of its pause, which is polled only
 * while that pause is lifted. So no unit is ever missed, however many there are and whenever they came.
 */
export class WaitingRooms {
  private readonly pollers = new Map<string, number>();
  private changed = new AbortController();
  private isClosed = false;

  constructor(
    private readonly client: ClientInternals,
    private readonly catalogue: Catalogue,
  ) {}

  /** To be called whenever a switch may have changed. */
  review(): void {
    this.changed.abort();
    this.changed = new AbortController();
    setMaxListeners(0, this.changed.signal);
    for (const [scope] of this.client.control.all('paused')) {
      while (this.isOpen(scope) && (this.pollers.get(scope) ?? 0) < POLLERS_PER_ROOM) void this.drain(scope);
    }
  }

  close(): void {
    this.isClosed = true;
  }

  private isOpen(scope: string): boolean {
    const { control, taskQueue } = this.client;
    const isKnown = this.catalogue.handlers.has(scope) || this.catalogue.processes.has(scope);
    const isElsewhere = !isKnown && (control.get('handler', scope)?.taskQueue ?? taskQueue) !== taskQueue;
    // A disabled handler's units must come out to be skipped.
    const isLifted = !control.get('paused', scope) || control.switchedBy('disabled', scope) !== undefined;
    return isLifted && !isElsewhere && !this.isClosed;
  }

  private async drain(scope: string): Promise<void> {
    this.pollers.set(scope, (this.pollers.get(scope) ?? 0) + 1);
    let busyAt = Date.now();
    while (this.isOpen(scope)) {
      const { signal } = this.changed;
      // The worker's own polls report an outage.
      const wasBusy = await this.letOneGo(scope).catch(() => sleep(500, true, { ref: false }));
      const isQuiet = !wasBusy && Date.now() - busyAt > QUIET.after;
      if (isQuiet) await Promise.allSettled([sleep(QUIET.rest, undefined, { ref: false, signal })]);
      if (wasBusy || signal.aborted) busyAt = Date.now();
    }
    this.pollers.set(scope, (this.pollers.get(scope) ?? 1) - 1);
  }

  private async letOneGo(scope: string): Promise<boolean> {
    const { gateway, taskQueue } = this.client;
    const { namespace, identity } = gateway;
    const poll = { namespace, identity, taskQueue: { name: waitingRoom(taskQueue, scope) } };
    const task = await gateway.longPoll('write', ({ workflowService }) =>
      workflowService.pollActivityTaskQueue(poll),
    );
    if (!task?.taskToken.length) return false;
    const answer = {
      namespace,
      identity,
      taskToken: task.taskToken,
      result: await gateway.converter.encode([undefined]),
    };
    await unlessMissing(
      gateway.call('write', ({ workflowService }) => workflowService.respondActivityTaskCompleted(answer)),
    );
    return true;
  }
}
