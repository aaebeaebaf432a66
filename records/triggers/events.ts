import type { RowId } from '../row';

export const TRIGGER_EVENTS = [
  'beforeInsert',
  'afterInsert',
  'beforeUpdate',
  'afterUpdate',
  'beforeDelete',
  'afterDelete',
  'afterUndelete',
] as const;

export type TriggerEvent = (typeof TRIGGER_EVENTS)[number];

/** The input of a handler that a trigger enqueues. */
export interface RowsChanged<Id = RowId> {
  table: string;
  event: TriggerEvent;
  /** Up to 200 to a unit. */
  ids: Id[];
}

/** Whether the event's triggers can change what is written. */
export function setsValues(event: TriggerEvent): boolean {
  return event === 'beforeInsert' || event === 'beforeUpdate';
}
