import {
  ApplicationFailure,
  ChildWorkflowFailure,
  condition,
  getExternalWorkflowHandle,
} from '@temporalio/workflow';
import type { Json } from '../src/json';
import { jsonBytes, MAX_MESSAGE_BYTES } from '../src/limits';
import { pick } from '../src/objects';
import type { EndedUnit } from '../src/protocol';
import type { StoredResult, UnitSpec } from '../src/stored';
import { isHistoryLong } from './checkpoint';
import type { UnitRun } from './run';
import { ask, pollInterval } from './services';
import { startUnit, type UnitChildHandle } from './start-child';
import { CANCELLED, type Child, type IfFinished, refusalOf } from './state';

export interface ChildReport extends Omit<EndedUnit, 'id'> {
  child: Child;
  /** Absent where the result was not delivered to this run; `loadData` then has it. */
  delivered?: { data?: Json };
  /** The child could not be started. */
  refused?: boolean;
}

/** A loop over children. Its state must be in the unit's, since the run may continue as new at any wait. */
export interface Course {
  hasMore(): boolean;
  mayStart(): boolean;
  startNext(): Promise<void>;
  onEnd(report: ChildReport): void;
}

export interface Placement extends Partial<Pick<Child, 'slot' | 'size' | 'onCancel'>> {
  ifFinished?: IfFinished;
  /** Wait only for the child's start. */
  detached?: boolean;
}

/** Temporal allows 2,000 unfinished children, and as many cancellations on their way. */
const MAX_OPEN_CHILDREN = 1000;
const WAVE = 100;
/** Children that end while a run closes make Temporal repeat the closing, so a run first waits for a lull. */
const LULL = 1000;

/** Starts children and learns of their ends, within Temporal's limits on a history. */
export class Children {
  private readonly reports: ChildReport[] = [];
  /** Units whose end Temporal will not tell this run: those of an earlier run, and those of others. */
  private readonly polled: Set<Child>;
  private readonly confirmed: Set<Child>;
  private open = 0;
  private startingBytes = 0;
  private news = 0;
  private polledAt = -Infinity;
  private pollingSince = Date.now();

  constructor(private readonly run: UnitRun) {
    this.polled = new Set(run.state.children);
    this.confirmed = new Set(run.state.children);
  }

  get awaited(): readonly Child[] {
    return this.run.state.children;
  }

  /** Returns once the course has nothing more to start and every awaited child has ended. */
  async follow(course: Course): Promise<void> {
    const { run } = this;
    while (true) {
      const report = this.reports.shift();
      if (report) {
        run.state.children = run.state.children.filter((child) => child !== report.child);
        course.onEnd(report);
      } else if (!course.hasMore() && this.awaited.length === 0 && run.starting === 0) return;
      else if (run.isCancelled() && this.toCancel().length > 0) await this.passOnCancellation();
      else if (this.isFull()) await this.continueAfterLull();
      else if (course.hasMore() && course.mayStart()) await course.startNext();
      else await this.awaitNews();
    }
  }

  /** Returns once the start is on its way. A refusal comes as a report. */
  async start(spec: UnitSpec, { ifFinished, detached, ...placement }: Placement = {}): Promise<void> {
    const { run } = this;
    const bytes = jsonBytes(spec);
    // One workflow task may send 4 MiB.
    const fits = (): boolean => run.starting < WAVE && this.startingBytes + bytes <= MAX_MESSAGE_BYTES;
    if (!fits()) await condition(() => run.starting === 0);
    const child: Child = { id: spec.id, handler: spec.handler, slot: 0, onCancel: 'cancel', ...placement };
    if (!detached) run.state.children.push(child);
    run.starting++;
    this.startingBytes += bytes;
    void startUnit(spec, run.lineage, ifFinished)
      .then(
        (handle) => this.onStarted(child, handle, detached),
        (thrown: unknown) =>
          this.report({ child, status: 'failed', error: refusalOf(thrown), refused: true }),
      )
      .finally(() => {
        run.starting--;
        this.startingBytes -= bytes;
        this.news++;
      });
  }

  /** Waits for a unit that this one did not start. */
  watch(id: string, slot: number): void {
    const child: Child = { id, handler: '', slot, onCancel: 'leave' };
    this.run.state.children.push(child);
    this.onStarted(child, undefined);
  }

  private onStarted(child: Child, handle: UnitChildHandle | undefined, detached = false): void {
    if (handle) this.open++;
    if (!detached) this.confirmed.add(child);
    if (handle) void this.awaitEnd(child, handle, detached);
    else if (!detached) {
      // A reference id may be anyone's; any other id was made by an earlier run of this unit.
      if (child.onCancel === 'cancel' && /^ref[:#]/.test(child.id)) child.onCancel = 'leave';
      this.pollFor(child);
    }
  }

  private async awaitEnd(child: Child, handle: UnitChildHandle, detached: boolean): Promise<void> {
    const result = await handle.result().catch(storedResultOf);
    this.open--;
    this.news++;
    if (detached) return;
    // A cancelled or terminated child delivers no result, so it is looked up.
    if (!result) {
      this.pollFor(child);
      return;
    }
    const { status, meta } = result;
    this.report({ child, status, ...pick(meta, ['error', 'finalizers']), delivered: pick(result, ['data']) });
  }

  private pollFor(child: Child): void {
    this.polled.add(child);
    this.polledAt = -Infinity;
    this.pollingSince = Date.now();
  }

  private report(report: ChildReport): void {
    this.polled.delete(report.child);
    this.confirmed.delete(report.child);
    this.reports.push(report);
    this.news++;
  }

  private toCancel(): Child[] {
    return [...this.confirmed].filter(({ onCancel }) => onCancel !== 'wait').slice(0, WAVE);
  }

  private async passOnCancellation(): Promise<void> {
    const cancellations = this.toCancel().map(async (child) => {
      if (child.onCancel === 'leave') {
        this.report({ child, status: 'cancelled', error: CANCELLED.error });
        return;
      }
      child.onCancel = 'wait';
      await getExternalWorkflowHandle(child.id).cancel();
    });
    // A cancellation fails only where the child has already ended.
    await Promise.allSettled(cancellations);
    this.pollingSince = Date.now();
  }

  private isFull(): boolean {
    return isHistoryLong() || this.open >= MAX_OPEN_CHILDREN;
  }

  private async continueAfterLull(): Promise<void> {
    const seen = this.news;
    const canWait = this.open + this.run.starting > 0 && !isHistoryLong(2);
    if (!canWait || !(await condition(() => this.news !== seen, LULL))) await this.run.continueAsNew();
  }

  private async awaitNews(): Promise<void> {
    const seen = this.news;
    const pollAt = this.polledAt + pollInterval(Math.max(0, this.polledAt - this.pollingSince));
    if (this.polled.size > 0 && pollAt <= Date.now()) return this.poll();
    await this.run.wait(() => this.news !== seen, this.polled.size > 0 ? pollAt - Date.now() : Infinity);
  }

  private async poll(): Promise<void> {
    const asked = [...this.polled].slice(0, WAVE);
    this.polledAt = Date.now();
    const ids = asked.map(({ id }) => id);
    const ended = await ask('findEnded', ids);
    for (const child of asked) {
      const end = ended.find(({ id }) => id === child.id);
      if (end) this.report({ child, ...pick(end, ['status', 'error', 'finalizers']) });
      // To the back of the line, so that one slow wave does not hide the others.
      else if (this.polled.delete(child)) this.polled.add(child);
    }
    if (ended.length > 0) this.pollingSince = Date.now();
    if (ended.length === WAVE) this.polledAt = -Infinity;
  }
}

function storedResultOf(thrown: unknown): StoredResult | undefined {
  const cause = thrown instanceof ChildWorkflowFailure ? thrown.cause : undefined;
  return cause instanceof ApplicationFailure ? (cause.details?.[0] as StoredResult | undefined) : undefined;
}
