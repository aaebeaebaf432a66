import { checkBoolean, checkInteger, ifGiven, rejectUnknownOptions } from './checks';
import { ExecutionUnitsError, invalidOption } from './errors';
import { checkName } from './identity';
import { compact, typeTag } from './objects';
import { RUN_OPTIONS, type RunOptions, UNIT_OPTIONS, type UnitOptions } from './options';
import { DEFAULT_PRIORITY } from './priority';
import { defineProcess } from './process';
import type { ChainPlan, StepPlan } from './stored';
import type { DataOf, Process, Target } from './target';
import { isTarget, toTemplate } from './template';
import { toUnitError } from './unit-error';

export interface StepOptions extends UnitOptions {
  handler: Target;
  /** Carry on if the step fails. The next step then gets what this one was given. */
  continueOnFailure?: boolean;
  /** Carry on if the step cannot be submitted, as when no worker knows its handler. */
  continueOnSubmitFailure?: boolean;
  /** Undoes the step if the chain later fails or is cancelled. Its input is the step's data. */
  compensate?: Target;
}

/** An array of steps runs side by side, and gives an array of data. */
export type ChainStep = Target | StepOptions | readonly (Target | StepOptions)[];

type StepData<Step> = Step extends readonly unknown[]
  ? { -readonly [Index in keyof Step]: StepData<Step[Index]> }
  : Step extends Target
    ? DataOf<Step>
    : Step extends { continueOnFailure: true } | { continueOnSubmitFailure: true }
      ? unknown
      : Step extends { handler: infer Handler }
        ? DataOf<Handler>
        : unknown;

/** The data of the last step, where no `priority` can change which that is. */
export type ChainData<Steps> = Steps extends readonly [...unknown[], infer Last]
  ? [Extract<Steps[number], { handler: unknown; priority: number }>] extends [never]
    ? StepData<Last>
    : unknown
  : unknown;

export interface ChainDefinition<Steps> extends RunOptions {
  name: string;
  steps: Steps;
}

/** A chain with a name, to execute, spawn or schedule. Give it to a worker to run it by that name. */
export function defineChain<const Steps extends readonly ChainStep[]>(
  definition: ChainDefinition<Steps>,
): Process<ChainData<Steps>> {
  rejectUnknownOptions(definition, [...RUN_OPTIONS, 'name', 'steps'], 'defineChain');
  return defineProcess(checkName(definition.name, 'name'), chainPlan(definition.steps), definition);
}

/** A chain carries a record of each step from one run of its workflow to the next. */
const MAX_STEPS = 10_000;

export function chainPlan(steps: readonly ChainStep[]): ChainPlan {
  if (typeTag(steps) !== 'Array' || steps.length === 0)
    throw invalidOption('steps', 'at least one step', steps);
  checkInteger(steps.flat().length, 'steps.length', 1, MAX_STEPS);
  const planned = steps.map((step) => (isGroup(step) ? step.map(planStep) : planStep(step)));
  return { kind: 'chain', steps: planned.sort((a, b) => writtenPriority(a) - writtenPriority(b)) };
}

function isGroup(step: ChainStep): step is Extract<ChainStep, readonly unknown[]> {
  return Array.isArray(step);
}

function writtenPriority(step: StepPlan | StepPlan[]): number {
  const written = [step].flat().flatMap(({ unit }) => unit.options?.priority ?? []);
  return written.length > 0 ? Math.min(...written) : DEFAULT_PRIORITY;
}

const STEP_OPTIONS = [
  ...UNIT_OPTIONS,
  'handler',
  'continueOnFailure',
  'continueOnSubmitFailure',
  'compensate',
];

function planStep(step: Target | StepOptions): StepPlan {
  if (isTarget(step)) return { unit: toTemplate(step) };
  if (Array.isArray(step)) throw invalidOption('steps', 'a defineChain() for steps within a group', step);
  rejectUnknownOptions(step, STEP_OPTIONS, 'a step');
  const { handler, continueOnFailure, continueOnSubmitFailure, compensate, ...options } = step;
  const conduct = compact({
    continueOnFailure: ifGiven(continueOnFailure, (flag) => checkBoolean(flag, 'continueOnFailure')),
    continueOnSubmitFailure: ifGiven(continueOnSubmitFailure, (f) =>
      checkBoolean(f, 'continueOnSubmitFailure'),
    ),
    compensate: ifGiven(compensate, toTemplate),
  });
  const bare = toTemplate(handler);
  try {
    return { unit: toTemplate(handler, undefined, options), ...conduct };
  } catch (error) {
    if (!continueOnSubmitFailure || !(error instanceof ExecutionUnitsError)) throw error;
    const { type, message } = toUnitError(error);
    return { unit: { handler: bare.handler }, ...conduct, refusal: { type, message } };
  }
}
