import { condition, getExternalWorkflowHandle } from '@temporalio/workflow';
import { isApproval, stagePhase } from '../src/approval';
import { briefError } from '../src/journal';
import { type Json, mergeInput } from '../src/json';
import { checkSize, jsonBytes, MAX_VALUE_BYTES } from '../src/limits';
import { SIGNALS } from '../src/protocol';
import type { UnitError } from '../src/result';
import type { ChainPlan, PassedStep } from '../src/stored';
import { ChainSteps, numberAndName, type Step, type StepRecords } from './chain-steps';
import type { ChildReport, Children } from './children';
import { compensate, type Halt } from './compensation';
import { inheritedOptions, planPosition } from './plan';
import type { Release, UnitRun } from './run';
import { childSpec } from './start-child';
import { blame, CANCELLED, type Child, type Ending, type IfFinished, refusalOf } from './state';

interface ChainPosition extends StepRecords {
  /** The position of the next step to start. */
  next: number;
  /** On a rerun: the first stage that ran again. All after it must too, as their input may have changed. */
  redoneFrom?: number;
  passed: PassedStep[];
  /** From a release of the chain itself, for the next step. */
  moreInput?: Json;
  halt?: Halt;
}

const MAX_PASSED_STEPS_KEPT = 100;
const FINALIZER_SLOT = -1;

/** Runs a chain's steps in turn, until all have run or one halts it. */
export class Chain {
  private readonly steps: ChainSteps;
  private readonly at: ChainPosition;

  constructor(
    private readonly run: UnitRun,
    private readonly children: Children,
    private readonly plan: ChainPlan,
  ) {
    const { resume } = run.settings;
    const steps = resume?.kind === 'chain' ? resume.steps : [];
    this.at = planPosition<ChainPosition>(run, { next: 0, steps, keptBytes: jsonBytes(steps), passed: [] });
    this.steps = new ChainSteps(run, plan, this.at);
  }

  async toEnd(): Promise<Ending> {
    const { at, run, children, steps } = this;
    run.takeReleases((release) => this.onRelease(release));
    if (at.halt?.isUndoing) return this.undo(at.halt);
    await children.follow({
      hasMore: () => at.next < steps.all.length && !at.halt && !run.isCancelled(),
      mayStart: () => run.isReady() && (children.awaited.length === 0 || this.isWithinGroup()),
      startNext: () => this.startNext(),
      onEnd: (report) => this.onEnd(report),
    });
    if (at.halt ?? at.next < steps.all.length) return this.undo(this.halt(CANCELLED.error));

    try {
      const data = await steps.dataBefore(this.plan.steps.length);
      checkSize(data, "the chain's result", MAX_VALUE_BYTES);
      return { status: 'succeeded', data, passedSteps: at.passed };
    } catch (thrown) {
      return this.undo(this.halt(refusalOf(thrown)));
    }
  }

  private isWithinGroup(): boolean {
    const { all } = this.steps;
    return all[this.at.next]?.stage === all[this.at.next - 1]?.stage;
  }

  private async startNext(): Promise<void> {
    const { at, run, steps } = this;
    const step = steps.at(at.next++);
    const earlier = steps.statusOf(step);
    const isStale = step.stage > (at.redoneFrom ?? Infinity);
    if (earlier === 'stuck' || ((earlier === 'done' || earlier === 'passed') && !isStale)) return;
    if (step.refusal) {
      this.onStepFailed(step, { status: 'failed', error: step.refusal, refused: true });
      return;
    }

    at.redoneFrom ??= step.stage;
    const ifFinished: IfFinished =
      earlier === 'compensated' || earlier === 'done' ? 'rerun' : run.ifChildFinished;
    run.display.showMemo({ phase: stagePhase(this.plan, step.stage) });
    try {
      const given = step.unit.input === undefined ? await steps.dataBefore(step.stage) : step.unit.input;
      const input = mergeInput(given, at.moreInput);
      if (!this.isWithinGroup()) at.moreInput = undefined;
      // Only a synchronous unit fails at once where no worker knows its handler.
      const mode = step.continueOnSubmitFailure ? 'synchronous' : run.options.mode;
      const spec = childSpec(run, { ...step.unit, input }, steps.idOf(step), inheritedOptions(run, mode));
      await this.children.start(spec, { slot: step.position, ifFinished });
    } catch (thrown) {
      this.onStepFailed(step, { status: 'failed', error: refusalOf(thrown), refused: true });
    }
  }

  private onEnd(report: ChildReport): void {
    if (report.child.slot === FINALIZER_SLOT) return;
    const step = this.steps.at(report.child.slot);
    if (report.status === 'succeeded') this.onStepDone(step, report);
    else this.onStepFailed(step, report);
    const isFollowed = step.stage < this.plan.steps.length - 1 || this.at.halt;
    if (isFollowed) for (const id of report.finalizers ?? []) this.children.watch(id, FINALIZER_SLOT);
  }

  private onStepDone(step: Step, { delivered }: ChildReport): void {
    const { at, run, steps } = this;
    steps.recordDone(step, delivered);
    run.state.progress = { done: at.steps.filter((record) => record).length, total: steps.all.length };
    run.display.showProgress();
  }

  private onStepFailed(step: Step, { status, error, refused }: Omit<ChildReport, 'child'>): void {
    const { passed } = this.at;
    const wasNotSubmitted = refused === true || error?.type === 'UnknownHandler';
    const mayFail =
      step.continueOnFailure === true || (step.continueOnSubmitFailure === true && wasNotSubmitted);
    const carriesOn = mayFail && !this.run.isCancelled();
    this.steps.recordFailure(step, carriesOn ? 'passed' : 'failed');
    if (!carriesOn) this.halt(blame('StepFailed', `Step ${numberAndName(step)}`, status, error));
    else if (error && passed.length < MAX_PASSED_STEPS_KEPT)
      passed.push({ step: step.stage + 1, handler: step.unit.handler, error: briefError(error) });
  }

  /** The first reason stands. */
  private halt(error: UnitError | undefined): Halt {
    const ending: Ending = this.run.isCancelled() ? { ...CANCELLED } : { status: 'failed', error };
    return (this.at.halt ??= { ending, undo: this.steps.all.length - 1 });
  }

  private async undo(halt: Halt): Promise<Ending> {
    const { at } = this;
    await compensate(this.run, this.children, this.steps, halt);
    return { ...halt.ending, passedSteps: at.passed, resume: { kind: 'chain', steps: at.steps } };
  }

  /** Releasing a chain that is not held itself approves the step that it waits for. */
  private onRelease({ moreInput, wasHeld }: Release): void {
    if (wasHeld) {
      this.at.moreInput = mergeInput(this.at.moreInput, moreInput);
      return;
    }
    const approvals = this.children.awaited.filter(({ slot }) => {
      const step = this.steps.all[slot];
      return step && (isApproval(step) || step.unit.plan?.kind === 'chain');
    });
    const args = moreInput === undefined ? [] : [moreInput];
    const approve = ({ id }: Child): Promise<void> =>
      getExternalWorkflowHandle(id).signal(SIGNALS.release, ...args);
    // Once the step has started, a signal fails only where it has already ended.
    void condition(() => this.run.starting === 0).then(() => Promise.allSettled(approvals.map(approve)));
  }
}
