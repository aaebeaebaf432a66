import { mergeInput } from '../src/json';
import { type ChainSteps, numberAndName, type Step } from './chain-steps';
import type { ChildReport, Children } from './children';
import { inheritedOptions } from './plan';
import type { UnitRun } from './run';
import { childSpec } from './start-child';
import { blame, type Ending, refusalOf } from './state';

/** Why a chain stopped short, and how far it is undone. */
export interface Halt {
  ending: Ending;
  /** The next step to compensate. */
  undo: number;
  isUndoing?: boolean;
}

/** Undoes the finished steps, last first. Neither a hold nor a cancellation nor a failure stops that. */
export async function compensate(
  run: UnitRun,
  children: Children,
  steps: ChainSteps,
  halt: Halt,
): Promise<void> {
  function onEnd(step: Step, { status, error }: Omit<ChildReport, 'child'>): void {
    const isFirstStuck =
      status !== 'succeeded' && !steps.all.some((other) => steps.statusOf(other) === 'stuck');
    steps.recordCompensation(step, status === 'succeeded' ? 'compensated' : 'stuck');
    if (!isFirstStuck || !halt.ending.error) return;
    const { message } = blame('', `The compensation of step ${numberAndName(step)}`, status, error);
    halt.ending.error = { ...halt.ending.error, message: `${halt.ending.error.message} ${message}` };
  }

  async function startNext(): Promise<void> {
    const step = steps.at(halt.undo--);
    const status = steps.statusOf(step);
    if (!step.compensate || (status !== 'done' && status !== 'stuck')) return;
    run.display.showMemo({ phase: `waiting for the compensation of step ${step.stage + 1}` });
    try {
      const unit = { ...step.compensate, input: mergeInput(step.compensate.input, await steps.dataOf(step)) };
      const id = run.childId(`${step.position + 1}-undo`);
      const spec = childSpec(run, unit, id, inheritedOptions(run, 'asynchronous'));
      await children.start(spec, { slot: step.position, onCancel: 'wait', ifFinished: 'rerun' });
    } catch (thrown) {
      onEnd(step, { status: 'failed', error: refusalOf(thrown) });
    }
  }

  halt.isUndoing = true;
  await children.follow({
    hasMore: () => halt.undo >= 0,
    mayStart: () => children.awaited.length === 0,
    startNext,
    onEnd: (report) => onEnd(steps.at(report.child.slot), report),
  });
}
