import { ExecutionUnitsError } from '../src/errors';
import { idForReference } from '../src/identity';
import { type Json, STORED_UNDEFINED } from '../src/json';
import { checkSize, jsonBytes, MAX_MESSAGE_BYTES } from '../src/limits';
import type { ChainPlan, StepPlan, StepRecord } from '../src/stored';
import type { UnitRun } from './run';
import { ask } from './services';

export interface Step extends StepPlan {
  /** Counted through groups. */
  position: number;
  /** The members of a group share one. */
  stage: number;
}

/** The part of a chain's checkpoint that says what became of its steps. */
export interface StepRecords {
  /** Steps that have not run have no entry. */
  steps: (StepRecord | null)[];
  keptBytes: number;
}

const MAX_KEPT_BYTES = 128 * 1024;

/** A chain's steps, with the status and data of each. */
export class ChainSteps {
  readonly all: readonly Step[];
  /** Results that were delivered to this run, which a checkpoint may have no room for. */
  private readonly delivered = new Map<number, { data?: Json }>();

  constructor(
    private readonly run: UnitRun,
    private readonly plan: ChainPlan,
    private readonly records: StepRecords,
  ) {
    this.all = plan.steps
      .flatMap((members, stage) => [members].flat().map((step) => ({ ...step, stage })))
      .map((step, position) => ({ ...step, position }));
  }

  at(position: number): Step {
    const step = this.all[position];
    if (!step) throw new RangeError(`The chain has no step at ${position}.`);
    return step;
  }

  idOf({ unit, position }: Step): string {
    return unit.referenceId === undefined ? this.run.childId(position + 1) : idForReference(unit.referenceId);
  }

  statusOf({ position }: Step): StepRecord['status'] | undefined {
    return this.records.steps[position]?.status;
  }

  /** `result` is absent where it was not delivered to this run. */
  recordDone({ position }: Step, result: { data?: Json } | undefined): void {
    const { records } = this;
    const bytes = jsonBytes(result);
    const fits = result !== undefined && records.keptBytes + bytes <= MAX_KEPT_BYTES;
    if (fits) records.keptBytes += bytes;
    if (result) this.delivered.set(position, result);
    records.steps[position] = fits ? { status: 'done', kept: result } : { status: 'done' };
  }

  recordFailure({ position }: Step, status: 'passed' | 'failed'): void {
    this.records.steps[position] = { status };
  }

  /** The step keeps its data, which a second try of a stuck compensation needs. */
  recordCompensation({ position }: Step, status: 'compensated' | 'stuck'): void {
    this.records.steps[position] = { ...this.records.steps[position], status };
  }

  /** The data of the latest stage before `stage` that was not passed over, else the chain's input. */
  async dataBefore(stage: number): Promise<Json | undefined> {
    const isGroup = (step: Step): boolean => Array.isArray(this.plan.steps[step.stage]);
    const isPassed = (step: Step): boolean => this.statusOf(step) === 'passed';
    const last = this.all.findLast((step) => step.stage < stage && (isGroup(step) || !isPassed(step)));
    if (!last) return this.run.state.job.unit.input;
    if (!isGroup(last)) return this.dataOf(last);

    const group: Json[] = [];
    let bytes = 0;
    for (const member of this.all.filter((step) => step.stage === last.stage)) {
      const data = isPassed(member) ? undefined : await this.dataOf(member);
      group.push(data === undefined ? STORED_UNDEFINED : data);
      bytes += jsonBytes(data);
      if (bytes > MAX_MESSAGE_BYTES)
        checkSize(group, `the data of step ${last.stage + 1}`, MAX_MESSAGE_BYTES);
    }
    return group;
  }

  async dataOf(step: Step): Promise<Json | undefined> {
    const known = this.delivered.get(step.position) ?? this.records.steps[step.position]?.kept;
    const result = known ?? (await ask('loadData', this.idOf(step)));
    if (!result) {
      throw new ExecutionUnitsError('NOT_FOUND', `The data of step ${step.stage + 1} is no longer stored.`, {
        hint: 'Start the chain anew, and keep the retention longer than a chain takes.',
      });
    }
    this.delivered.set(step.position, result);
    return result.data;
  }
}

/** Follows the word "step" in a message. */
export function numberAndName({ stage, unit: { label, handler } }: Step): string {
  return `${stage + 1} (${label === undefined ? `"${handler}"` : `"${label}", ${handler}`})`;
}
