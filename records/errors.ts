import { brand } from '../src/brand';
import { suggestName } from '../src/checks';
import { ExecutionUnitsError, preview, ValidationError } from '../src/errors';
import type { RowId } from './row';

/** What a trigger found wrong with a row. */
export interface RowError {
  table: string;
  /** The row's position among those that the trigger fired for. */
  index: number;
  /** Absent before an insert. */
  id?: RowId;
  field?: string;
  message: string;
  trigger: string;
}

const ERRORS_IN_MESSAGE = 10;

/** Triggers added errors to rows, so nothing was written. A unit that it ends is not retried. */
export class WriteRefusedError extends ExecutionUnitsError {
  readonly errors: readonly RowError[];

  constructor(errors: readonly RowError[]) {
    const lines = errors.slice(0, ERRORS_IN_MESSAGE).map(({ table, index, id, field, message }) => {
      const row = id === undefined ? `new row ${index + 1} of ${table}` : `${table} ${id}`;
      return `\n- ${row}${field === undefined ? '' : `, ${field}`}: ${message}`;
    });
    if (errors.length > lines.length) lines.push(`\n- and ${errors.length - lines.length} more`);
    super('INVALID_VALUE', `The write was refused:${lines.join('')}\n`, {
      hint: 'Correct the rows; "errors" lists every fault.',
    });
    this.errors = errors;
  }
}
brand(WriteRefusedError, 'NonRetryableError');

/** `what` completes "x is not …", as in "a declared table". */
export function unknownName(
  name: unknown,
  what: string,
  known: Iterable<string>,
  path: string,
): ValidationError {
  return new ValidationError('INVALID_OPTION', `${preview(name)} is not ${what}.`, {
    hint: suggestName(String(name), [...known], 'choices'),
    path,
  });
}

export function rowNotFound(table: string, id: RowId, kind = 'row'): ExecutionUnitsError {
  return new ExecutionUnitsError('NOT_FOUND', `"${table}" has no ${kind} with the id ${preview(id)}.`, {
    hint: 'Check the id, and that the row is neither deleted nor hidden from the caller.',
  });
}
