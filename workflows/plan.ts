import { compact, pick } from '../src/objects';
import type { ExecutionMode } from '../src/options';
import type { StoredOptions } from '../src/stored';
import type { UnitRun } from './run';

/** The state of a chain, batch or event: that of an earlier run of the workflow, else `initial`. */
export function planPosition<Position>(run: UnitRun, initial: Position): Position {
  run.state.plan ??= { startedAt: Date.now(), position: initial };
  return run.state.plan.position as Position;
}

/** What steps and chunks take from their chain or batch, which has no attempts of its own. */
export function inheritedOptions(run: UnitRun, mode: ExecutionMode | undefined): StoredOptions {
  return compact({ ...pick(run.options, ['priority', 'retry', 'timeout', 'heartbeatTimeout']), mode });
}
