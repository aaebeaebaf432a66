import { workflowInfo } from '@temporalio/workflow';
import { GATE_WORKFLOW } from '../src/protocol';
import type { Json } from '../src/json';
import { type GateState, runGate } from './gate';
import { firingToJudge, isDue, NOT_DUE } from './schedule-filter';
import { runUnit } from './unit';

/** Serves every workflow type, so that a unit's type can be the name of its handler. */
async function anyWorkflow(first?: unknown, second?: unknown): Promise<unknown> {
  if (workflowInfo().workflowType === GATE_WORKFLOW) return runGate(first as GateState);
  const firing = firingToJudge(second);
  if (firing && !(await isDue(firing))) return NOT_DUE;
  return runUnit(first as Json | undefined, second);
}

export default anyWorkflow;

// The SDK looks a type up as `module[type]`. Without these, a unit named after a method that every object
// inherits would run that method, and "succeed".
export {
  anyWorkflow as __defineGetter__,
  anyWorkflow as __defineSetter__,
  anyWorkflow as __lookupGetter__,
  anyWorkflow as __lookupSetter__,
  anyWorkflow as constructor,
  anyWorkflow as hasOwnProperty,
  anyWorkflow as isPrototypeOf,
  anyWorkflow as propertyIsEnumerable,
  anyWorkflow as toLocaleString,
  anyWorkflow as toString,
  anyWorkflow as valueOf,
};
