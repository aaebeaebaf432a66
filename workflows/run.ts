import { condition, defineSignal, log, setHandler, workflowInfo } from '@temporalio/workflow';
import { sha256Hex } from '../src/identity';
import { pendingStatus } from '../src/indexing';
import type { Json } from '../src/json';
import { pick } from '../src/objects';
import { dueTime, effectiveOptions } from '../src/options';
import { SIGNALS } from '../src/protocol';
import { type Steering, steer } from '../src/steering';
import type { Lineage, StoredOptions, UnitSettings } from '../src/stored';
import { continueWith, isHistoryLong } from './checkpoint';
import { Display } from './display';
import { type IfFinished, refusalOf, type UnitState } from './state';

export interface Release {
  moreInput: Json | undefined;
  wasHeld: boolean;
}

/**
 * One run of a unit's workflow. A cancellation is only a flag here, like a hold, so that every wait is a
 * plain condition and no clean-up has to be shielded from it.
 */
export class UnitRun {
  readonly display: Display;
  /** Grows with each hold, release, reschedule and cancellation. */
  steerings = 0;
  reschedules = 0;
  lastTicket = 0;
  /** Children whose start Temporal has not yet confirmed. */
  starting = 0;
  /** Releases that came before a running chain was ready to take them, as after a checkpoint. */
  private readonly earlyReleases: Release[] = [];
  private onRelease = (release: Release): void => void this.earlyReleases.push(release);

  constructor(
    readonly state: UnitState,
    readonly settings: UnitSettings,
  ) {
    this.display = new Display(state);
  }

  get options(): StoredOptions {
    return effectiveOptions(this.state.job.unit);
  }

  get lineage(): Lineage {
    return {
      ...pick(this.settings, ['trace', 'alerting', 'revisions']),
      ...(this.state.ending && pick(this.state.ending, ['trace'])),
    };
  }

  get dueAt(): number {
    return dueTime(this.options, this.state.createdAt) ?? this.state.createdAt;
  }

  isCancelled(): boolean {
    return this.state.cancelled === true;
  }

  /** Neither held nor waiting for its time. */
  isReady(): boolean {
    return pendingStatus(this.options, this.state.createdAt, Date.now()) === 'active';
  }

  /** A rerun keeps what its children achieved, but nothing from before this unit's own last success. */
  get ifChildFinished(): IfFinished {
    const { earlierRuns } = this.settings;
    if (!earlierRuns) return 'adopt';
    return {
      adoptSuccessAfter: earlierRuns.findLast(({ status }) => status === 'succeeded')?.finishedAt ?? '',
    };
  }

  /** The same in every rerun, so that a step or a chunk runs again under its own id. */
  childId(suffix: string | number): string {
    const { id, name } = this.state.identity;
    return `${sha256Hex(`${id} ${name}`).slice(0, 20)}-${suffix}`;
  }

  listen(): void {
    for (const name of [SIGNALS.hold, SIGNALS.release, SIGNALS.reschedule]) {
      setHandler(defineSignal<[Json?]>(name), (argument) => this.obey({ name, argument }));
    }
    this.showStatus();
  }

  /** A running chain takes a release's input itself, to pass it to a step. */
  takeReleases(take: (release: Release) => void): void {
    this.onRelease = take;
    this.earlyReleases.splice(0).forEach(take);
  }

  cancel(): void {
    this.state.cancelled = true;
    this.steerings++;
  }

  showStatus(): void {
    const { options } = this;
    this.display.showStatus(pendingStatus(options, this.state.createdAt, Date.now()), options);
  }

  /** Waits until `isOver`, the timeout, the unit's due time or the next steering. Callers look, and loop. */
  async wait(isOver: () => boolean = () => false, timeout = Infinity): Promise<void> {
    const seen = this.steerings;
    const isDelayed = !this.isReady() && !this.options.onHold;
    const limit = Math.min(timeout, isDelayed ? this.dueAt - Date.now() : Infinity);
    const shouldWake = (): boolean => this.steerings !== seen || isOver();
    if (shouldWake()) return;
    await (limit === Infinity ? condition(shouldWake) : condition(shouldWake, Math.max(1, limit)));
    this.showStatus();
  }

  async continueIfLong(): Promise<void> {
    if (isHistoryLong()) await this.continueAsNew();
  }

  async continueAsNew(): Promise<never> {
    await condition(() => this.starting === 0);
    return continueWith(this.state, this.settings);
  }

  private obey(steering: Steering): void {
    const { job } = this.state;
    const isPassedOn =
      steering.name === SIGNALS.release && this.state.plan !== undefined && job.unit.plan?.kind === 'chain';
    // Also for a signal that is ignored, since its sender has paused the activity.
    this.steerings++;
    const wasHeld = this.options.onHold === true;
    try {
      job.unit = steer(job.unit, isPassedOn ? { name: steering.name } : steering);
    } catch (thrown) {
      // A signal has no reply. The client checks before it sends; a person in the Web UI finds this in the log.
      log.warn(
        `The signal "${steering.name}" of ${workflowInfo().workflowId} was ignored: ${refusalOf(thrown).message}`,
      );
      return;
    }
    if (isPassedOn) this.onRelease({ moreInput: steering.argument, wasHeld });
    if (steering.name === SIGNALS.reschedule) {
      job.retryAt = undefined;
      this.reschedules++;
    }
    this.showStatus();
  }
}
