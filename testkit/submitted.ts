import { compact } from '../src/objects';
import { effectiveOptions, ExecutionMode } from '../src/options';
import { DEFAULT_PRIORITY } from '../src/priority';
import type { CheckedOptions, UnitTemplate } from '../src/stored';
import { decodeValue } from '../src/values';

/** A unit as it was asked for, with its options beside its input. Durations are milliseconds. */
export interface SubmittedUnit extends Omit<CheckedOptions, 'skipUntil'> {
  /** Absent for a finalizer that has only been attached. */
  id?: string;
  handler: string;
  input: unknown;
  mode: ExecutionMode;
  priority: number;
  skipUntil?: Date;
  /** The name of its handler. */
  finalizer?: string;
  referenceId?: string;
  correlationId?: string;
  parentId?: string;
}

export function toSubmittedUnit(unit: UnitTemplate & { id?: string }): SubmittedUnit {
  const { finalizer, skipUntil, ...options } = effectiveOptions(unit);
  return {
    handler: unit.handler,
    input: decodeValue(unit.input),
    ...compact({
      mode: ExecutionMode.SYNCHRONOUS,
      priority: DEFAULT_PRIORITY,
      ...options,
      skipUntil: skipUntil === undefined ? undefined : new Date(skipUntil),
      finalizer: finalizer?.handler,
      referenceId: unit.referenceId,
      id: unit.id,
      correlationId: unit.correlationId,
      parentId: unit.parentId,
    }),
  };
}
