import { type Row, type RowId, sameValue } from '../row';
import type { TriggerRow } from './trigger-api';

/** One row of a write. */
export interface Change {
  /** Absent before an insert. */
  id?: RowId;
  values: Row;
  old?: Row;
}

export class ChangedRow implements TriggerRow<Row> {
  readonly values: Row;
  readonly old: Row | undefined;

  constructor(
    change: Change,
    readonly addError: (message: string, field?: string) => void,
  ) {
    this.values = change.values;
    this.old = change.old;
  }

  get changedFields(): string[] {
    return Object.keys(this.values).filter((field) => this.changed(field));
  }

  changed(...fields: string[]): boolean {
    if (fields.length === 0) return this.changedFields.length > 0;
    return fields.some((field) => !sameValue(this.values[field], this.old?.[field]));
  }
}
