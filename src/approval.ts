import { effectiveOptions } from './options';
import type { ChainPlan, StepPlan } from './stored';

export const AWAITING_APPROVAL = 'waiting for the approval of';

export function isApproval({ unit }: StepPlan): boolean {
  return effectiveOptions(unit).onHold === true;
}

/** The phase of a chain while it is at `stage`, counted from 0. */
export function stagePhase({ steps }: ChainPlan, stage: number): string {
  const members = steps[stage] ?? [];
  const name = Array.isArray(members) ? '' : ` (${members.unit.handler})`;
  return `${[members].flat().some(isApproval) ? AWAITING_APPROVAL : 'waiting for'} step ${stage + 1}${name}`;
}
