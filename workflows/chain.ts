import { condition, getExternalWorkflowHandle } from '@temporalio/workflow';
import { ExecutionUnitsError } from '../src/errors';
import { idForReference } from '../src/identity';
import { briefError } from '../src/journal';
import { type Json, mergeInput, STORED_UNDEFINED } from '../src/json';
import { checkSize, jsonBytes, MAX_MESSAGE_BYTES, MAX_VALUE_BYTES } from '../src/limits';
import { SIGNALS } from '../src/protocol';
import { isApproval, stagePhase } from '../src/approval';
import type { UnitError } from '../src/result';
import type { ChainPlan, PassedStep, StepPlan, StepRecord } from '../src/stored';
import type { ChildReport, Children } from './children';
import { inheritedOptions, planPosition } from './plan';
import type { Release, UnitRun } from './run';
import { ask } from './services';
import { childSpec } from './start-child';
import { blame, CANCELLED, type Child, type Ending, type IfFinished, refusalOf } from './state';

interface ChainPosition {
  /** The next step to start; steps are counted through groups. */
  next: number;
  /** Steps that have not run have no entry. */
  steps: (StepRecord | null)[];
  /** On a rerun: the first stage that ran again. All after it must too, as their input may have changed. */
  redoneFrom?: number;
  keptBytes: number;
  passed: PassedStep[];
  /** From a release of the chain itself, for the next step. */
  moreInput?: Json;
  /** Set once the chain has stopped short. `undo` is the next step to compensate. */
  halt?: { ending: Ending; undo: number; isUndoing?: boolean };
}

interface Step extends StepPlan {
  position: number;
  stage: number;
}

const MAX_KEPT_BYTES = 128 * 1024;
const MAX_PASSED_STEPS_KEPT = 100;
const FINALIZER_SLOT = -1;

export class Chain {
  private readonly steps: Step[];
  private readonly at: ChainPosition;
  /** Results that were delivered to this run, which a checkpoint may have no room for. */
  private readonly delivered = new Map<number, { data?: Json }>();

  constructor(
    private readonly run: UnitRun,
    private readonly children: Children,
    private readonly plan: ChainPlan,
  ) {
    this.steps = plan.steps
      .flatMap((members, stage) => [members].flat().map((step) => ({ ...step, stage })))
      .map((step, position) => ({ ...step, position }));
    const { resume } = run.settings;
    const steps = resume?.kind === 'chain' ? resume.steps : [];
    this.at = planPosition<ChainPosition>(run, { next: 0, steps, keptBytes: jsonBytes(steps), passed: [] });
  }

  async toEnd(): Promise<Ending> {
    const { at, run, children } = this;
    run.takeReleases((release) => this.onRelease(release));
    if (at.halt?.isUndoing) return this.compensate();
    await children.follow({
      hasMore: () => at.next < this.steps.length && !at.halt && !run.isCancelled(),
      mayStart: () => run.isReady() && (children.awaited.length === 0 || this.isWithinGroup()),
      startNext: () => this.startNext(),
      onEnd: (report) => this.onEnd(report),
    });
    if (!at.halt && at.next < this.steps.length) this.halt(CANCELLED.error);

    if (!at.halt) {
      try {
        const data = await this.dataBefore(this.plan.steps.length);
        checkSize(data, "the chain's result", MAX_VALUE_BYTES);
        return { status: 'succeeded', data, passedSteps: at.passed };
      } catch (thrown) {
        this.halt(refusalOf(thrown));
      }
    }
    return this.compensate();
  }

  private isWithinGroup(): boolean {
    return this.steps[this.at.next]?.stage === this.steps[this.at.next - 1]?.stage;
  }

  private async startNext(): Promise<void> {
    const { at, run } = this;
    const step = this.step(at.next++);
    const earlier = at.steps[step.position]?.status;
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
      const given = step.unit.input === undefined ? await this.dataBefore(step.stage) : step.unit.input;
      const input = mergeInput(given, at.moreInput);
      if (!this.isWithinGroup()) at.moreInput = undefined;
      // Only a synchronous unit fails at once where no worker knows its handler.
      const mode = step.continueOnSubmitFailure ? 'synchronous' : run.options.mode;
      const spec = childSpec(run, { ...step.unit, input }, this.idOf(step), inheritedOptions(run, mode));
      await this.children.start(spec, { slot: step.position, ifFinished });
    } catch (thrown) {
      this.onStepFailed(step, { status: 'failed', error: refusalOf(thrown), refused: true });
    }
  }

  private onEnd(report: ChildReport): void {
    if (report.child.slot === FINALIZER_SLOT) return;
    const step = this.step(report.child.slot);
    if (report.status === 'succeeded') this.onStepDone(step, report.delivered);
    else this.onStepFailed(step, report);
    const isFollowed = step.stage < this.plan.steps.length - 1 || this.at.halt;
    if (isFollowed) for (const id of report.finalizers ?? []) this.children.watch(id, FINALIZER_SLOT);
  }

  private onStepDone({ position }: Step, result: ChildReport['delivered']): void {
    const { at } = this;
    const bytes = jsonBytes(result);
    const fits = result !== undefined && at.keptBytes + bytes <= MAX_KEPT_BYTES;
    if (fits) at.keptBytes += bytes;
    if (result) this.delivered.set(position, result);
    at.steps[position] = fits ? { status: 'done', kept: result } : { status: 'done' };
    this.run.state.progress = { done: at.steps.filter((record) => record).length, total: this.steps.length };
    this.run.display.showProgress();
  }

  private onStepFailed(step: Step, { status, error, refused }: Omit<ChildReport, 'child'>): void {
    const { at } = this;
    const wasNotSubmitted = refused === true || error?.type === 'UnknownHandler';
    const carriesOn =
      step.continueOnFailure === true || (step.continueOnSubmitFailure === true && wasNotSubmitted);
    if (carriesOn && !this.run.isCancelled()) {
      at.steps[step.position] = { status: 'passed' };
      if (error && at.passed.length < MAX_PASSED_STEPS_KEPT) {
        at.passed.push({ step: step.stage + 1, handler: step.unit.handler, error: briefError(error) });
      }
      return;
    }
    at.steps[step.position] = { status: 'failed' };
    this.halt(blame('StepFailed', nameOf(step), status, error));
  }

  private halt(error: UnitError | undefined): void {
    const ending: Ending = this.run.isCancelled() ? { ...CANCELLED } : { status: 'failed', error };
    this.at.halt ??= { ending, undo: this.steps.length - 1 };
  }

  /** Undoes the finished steps, last first. Neither a hold nor a cancellation nor a failure stops that. */
  private async compensate(): Promise<Ending> {
    const { at, run, children } = this;
    const halt = at.halt ?? { ending: CANCELLED, undo: -1 };
    halt.isUndoing = true;
    const onEnd = (step: Step, { status, error }: Omit<ChildReport, 'child'>): void => {
      const isFirstStuck = status !== 'succeeded' && !at.steps.some((record) => record?.status === 'stuck');
      at.steps[step.position] = {
        ...at.steps[step.position],
        status: status === 'succeeded' ? 'compensated' : 'stuck',
      };
      if (!isFirstStuck || !halt.ending.error) return;
      const { message } = blame('', `The compensation of ${nameOf(step).replace('S', 's')}`, status, error);
      halt.ending.error = { ...halt.ending.error, message: `${halt.ending.error.message} ${message}` };
    };

    await children.follow({
      hasMore: () => halt.undo >= 0,
      mayStart: () => children.awaited.length === 0,
      onEnd: (report) => onEnd(this.step(report.child.slot), report),
      startNext: async () => {
        const step = this.step(halt.undo--);
        const status = at.steps[step.position]?.status;
        if (!step.compensate || (status !== 'done' && status !== 'stuck')) return;
        run.display.showMemo({ phase: `waiting for the compensation of step ${step.stage + 1}` });
        try {
          const unit = {
            ...step.compensate,
            input: mergeInput(step.compensate.input, await this.dataOf(step)),
          };
          const id = run.childId(`${step.position + 1}-undo`);
          const spec = childSpec(run, unit, id, inheritedOptions(run, 'asynchronous'));
          await children.start(spec, { slot: step.position, onCancel: 'wait', ifFinished: 'rerun' });
        } catch (thrown) {
          onEnd(step, { status: 'failed', error: refusalOf(thrown) });
        }
      },
    });
    return { ...halt.ending, passedSteps: at.passed, resume: { kind: 'chain', steps: at.steps } };
  }

  /** Releasing a chain that is not held itself approves the step that it waits for. */
  private onRelease({ moreInput, wasHeld }: Release): void {
    if (wasHeld) {
      this.at.moreInput = mergeInput(this.at.moreInput, moreInput);
      return;
    }
    const approvals = this.children.awaited.filter(({ slot }) => {
      const step = this.steps[slot];
      return step && (isApproval(step) || step.unit.plan?.kind === 'chain');
    });
    const args = moreInput === undefined ? [] : [moreInput];
    const approve = ({ id }: Child): Promise<void> =>
      getExternalWorkflowHandle(id).signal(SIGNALS.release, ...args);
    // Once the step has started, a signal fails only where it has already ended.
    void condition(() => this.run.starting === 0).then(() => Promise.allSettled(approvals.map(approve)));
  }

  /** The data of the latest stage before `stage` that was not passed over, else the chain's input. */
  private async dataBefore(stage: number): Promise<Json | undefined> {
    const isGroup = (step: Step): boolean => Array.isArray(this.plan.steps[step.stage]);
    const isPassed = (step: Step): boolean => this.at.steps[step.position]?.status === 'passed';
    const last = this.steps.findLast((step) => step.stage < stage && (isGroup(step) || !isPassed(step)));
    if (!last) return this.run.state.job.unit.input;
    if (!isGroup(last)) return this.dataOf(last);

    const group: Json[] = [];
    let bytes = 0;
    for (const member of this.steps.filter((step) => step.stage === last.stage)) {
      const data = isPassed(member) ? undefined : await this.dataOf(member);
      group.push(data === undefined ? STORED_UNDEFINED : data);
      bytes += jsonBytes(data);
      if (bytes > MAX_MESSAGE_BYTES)
        checkSize(group, `the data of step ${last.stage + 1}`, MAX_MESSAGE_BYTES);
    }
    return group;
  }

  private async dataOf(step: Step): Promise<Json | undefined> {
    const known = this.delivered.get(step.position) ?? this.at.steps[step.position]?.kept;
    const result = known ?? (await ask('loadData', this.idOf(step)));
    if (!result) {
      throw new ExecutionUnitsError('NOT_FOUND', `The data of step ${step.stage + 1} is no longer stored.`, {
        hint: 'Start the chain anew, and keep the retention longer than a chain takes.',
      });
    }
    this.delivered.set(step.position, result);
    return result.data;
  }

  private idOf({ unit, position }: Step): string {
    return unit.referenceId === undefined ? this.run.childId(position + 1) : idForReference(unit.referenceId);
  }

  private step(position: number): Step {
    const step = this.steps[position];
    if (!step) throw new RangeError(`The chain has no step at ${position}.`);
    return step;
  }
}

function nameOf({ stage, unit }: Step): string {
  return `Step ${stage + 1} ("${unit.label ?? unit.handler}"${unit.label === undefined ? '' : `, ${unit.handler}`})`;
}
