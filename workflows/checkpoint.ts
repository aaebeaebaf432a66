// Temporal bounds a history, so a unit that waits or orchestrates for long continues as a new run.

import { makeContinueAsNewFunc, workflowInfo } from '@temporalio/workflow';
import { behaviourOf } from '../src/indexing';
import type { Json } from '../src/json';
import { jsonBytes } from '../src/limits';
import type { UnitSettings } from '../src/stored';
import type { UnitState } from './state';

const LONG_HISTORY_EVENTS = 4000;
const LONG_HISTORY_BYTES = 4 * 1024 * 1024;
/** A little under what Temporal allows in one event. */
const MAX_CHECKPOINT_BYTES = 1_950_000;

/** `factor` asks whether it is that many times too long. */
export function isHistoryLong(factor = 1): boolean {
  const { historyLength, historySize } = workflowInfo();
  // A run that starts with a large checkpoint must still get somewhere before its next.
  const isLarge = historySize > factor * LONG_HISTORY_BYTES && historyLength > 20;
  return isLarge || historyLength > factor * LONG_HISTORY_EVENTS;
}

/** The input and the behaviour go where they are in any run, so that readers need know nothing of this. */
export function continueWith(state: UnitState, settings: UnitSettings): Promise<never> {
  const { input, handler } = state.job.unit;
  const { id, ...names } = state.identity;
  const checkpoint: UnitState = { ...state, job: { ...state.job, unit: { handler } } };
  const next = { ...settings, ...names, ...behaviourOf(state.job.unit), resume: undefined, checkpoint };
  // Only a finalizer or a rerun still needs the input once the work has ended.
  const fits = !state.ending || jsonBytes(input) + jsonBytes(next) <= MAX_CHECKPOINT_BYTES;
  if (!fits) checkpoint.inputLeftBehind = true;
  if (!fits && next.outcome) next.outcome = { ...next.outcome, data: undefined };
  return makeContinueAsNewFunc<(...args: unknown[]) => Promise<never>>()(fits ? input : undefined, next);
}

export function fromCheckpoint(input: Json | undefined, settings: UnitSettings): UnitState {
  const state = settings.checkpoint as UnitState;
  return { ...state, job: { ...state.job, unit: { ...state.job.unit, input, ...behaviourOf(settings) } } };
}
