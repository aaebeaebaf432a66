import type { UnitError } from './result';

/** The built-in event that is published when a unit fails. */
export const UNIT_FAILED = 'unit.failed';

export interface UnitFailedEvent {
  unitId: string;
  name: string;
  handler: string;
  correlationId: string;
  referenceId?: string;
  parentId?: string;
  attempts: number;
  error: UnitError;
}
