import { brand, isBranded } from './brand';
import { type FinalStatus, isFinal, type PendingStatus, type UnitStatus } from './status';

export interface UnitError {
  message: string;
  /** The name of the thrown error, `Failure` for a returned one, or one of the library's, such as `Timeout`. */
  type: string;
  stack?: string;
}

export interface ResultFields<Data> {
  unitId: string;
  status: UnitStatus;
  data?: Data;
  error?: UnitError;
  attempts?: number;
  durationMs?: number;
  duplicate?: boolean;
}

/** How a unit ended, or that it has not yet. A failed unit is a result, not an exception. */
export class ExecutionResult<Data = unknown> {
  readonly unitId: string;
  readonly status: UnitStatus;
  readonly data: Data | undefined;
  readonly error: UnitError | undefined;
  readonly attempts: number;
  /** From the start of the first attempt to the end of the unit. */
  readonly durationMs: number;
  /** Whether the submit found a unit that was already stored. */
  readonly duplicate: boolean;

  constructor(fields: ResultFields<Data>) {
    this.unitId = fields.unitId;
    this.status = fields.status;
    this.data = fields.data;
    this.error = fields.error;
    this.attempts = fields.attempts ?? 0;
    this.durationMs = fields.durationMs ?? 0;
    this.duplicate = fields.duplicate ?? false;
  }

  /** For a handler to return. The same as returning `data` itself. */
  static success<Data = undefined>(data?: Data): ExecutionResult<Data> {
    return new ExecutionResult({ unitId: '', status: 'succeeded', data });
  }

  /** For a handler to return. It is a business answer, so it is not retried. */
  static failure(message: string): ExecutionResult<never> {
    return new ExecutionResult({ unitId: '', status: 'failed', error: { message, type: 'Failure' } });
  }

  isSuccess(): this is { readonly status: 'succeeded'; readonly data: Data } {
    return this.status === 'succeeded';
  }

  isPending(): this is { readonly status: PendingStatus } {
    return !isFinal(this.status);
  }

  /** Failed, cancelled or skipped. */
  isFailure(): this is { readonly status: Exclude<FinalStatus, 'succeeded'>; readonly error: UnitError } {
    return isFinal(this.status) && this.status !== 'succeeded';
  }
}
brand(ExecutionResult, 'ExecutionResult');

export function isExecutionResult(value: unknown): value is ExecutionResult {
  return isBranded(value, 'ExecutionResult');
}
