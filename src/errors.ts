import { isBranded, brand } from './brand';

export type ErrorCode =
  | 'INVALID_OPTION'
  | 'INVALID_VALUE'
  | 'LIMIT_EXCEEDED'
  | 'UNREACHABLE'
  | 'NOT_FOUND'
  | 'CONFLICT'
  | 'PERMISSION_DENIED'
  | 'SETUP';

interface ErrorDetails {
  /** The way out. It also ends the message, since most loggers print nothing else. */
  hint: string;
  cause?: unknown;
}

/** The base of every error that the library throws. */
export class ExecutionUnitsError extends Error {
  readonly code: ErrorCode;
  readonly hint: string;

  constructor(code: ErrorCode, problem: string, { hint, cause }: ErrorDetails) {
    super(`${problem} ${hint}`, cause === undefined ? undefined : { cause });
    this.name = new.target.name;
    this.code = code;
    this.hint = hint;
  }
}

/** An option or a value is wrong. */
export class ValidationError extends ExecutionUnitsError {
  /** Where the fault is, such as `retry.maxAttempts` or `input.items[2]`. */
  readonly path: string;

  constructor(
    code: 'INVALID_OPTION' | 'INVALID_VALUE',
    problem: string,
    details: ErrorDetails & { path: string },
  ) {
    super(code, problem, details);
    this.path = details.path;
  }
}

/** Something is too large or too deep. */
export class LimitError extends ExecutionUnitsError {
  readonly limit: number;
  readonly actual: number;

  constructor(problem: string, details: ErrorDetails & { limit: number; actual: number }) {
    super('LIMIT_EXCEEDED', problem, details);
    this.limit = details.limit;
    this.actual = details.actual;
  }
}

/** Temporal did not answer. */
export class ConnectionError extends ExecutionUnitsError {
  readonly address: string;
  /** The unit that the call was about. After a submit it may or may not be stored. */
  readonly unitId: string | undefined;

  constructor(address: string, { unitId, cause }: { unitId?: string; cause?: unknown } = {}) {
    const retry = unitId === undefined ? '' : ' Submitting the same built unit again is safe.';
    super('UNREACHABLE', `Temporal cannot be reached at ${address}.`, {
      hint: `Check the address (TEMPORAL_ADDRESS), or start a local server with "execution-units dev".${retry}`,
      cause,
    });
    this.address = address;
    this.unitId = unitId;
  }
}

/** Temporal refused the caller's credentials. */
export class PermissionError extends ExecutionUnitsError {
  /** The entry that the token's `permissions` claim needs, such as `default:write`. */
  readonly permission: string;

  constructor(namespace: string, role: 'read' | 'write' | 'admin', cause?: unknown) {
    const permission = `${namespace}:${role}`;
    super(
      'PERMISSION_DENIED',
      `Temporal refused the call: it needs the ${role === 'read' ? 'Reader' : 'Admin'} role.`,
      {
        hint: `Use a valid token whose "permissions" claim holds "${permission}" (TEMPORAL_API_KEY).`,
        cause,
      },
    );
    this.permission = permission;
  }
}

/** Thrown by a handler to fail its unit at once, whatever attempts are left. */
export class NonRetryableError extends Error {
  override name = 'NonRetryableError';
  readonly code: string = 'NON_RETRYABLE';
}
brand(NonRetryableError, 'NonRetryableError');

export function isNonRetryable(thrown: unknown): thrown is NonRetryableError {
  return isBranded(thrown, 'NonRetryableError');
}

export function invalidOption(path: string, expected: string, actual: unknown): ValidationError {
  return new ValidationError('INVALID_OPTION', `"${path}" cannot be ${preview(actual)}.`, {
    hint: `Give ${expected}.`,
    path,
  });
}

export function referenceConflict(
  unit: { id: string; handler: string; referenceId?: string },
  owner: string,
): ExecutionUnitsError {
  return new ExecutionUnitsError(
    'CONFLICT',
    `The reference id ${preview(unit.referenceId ?? unit.id)} belongs to a unit of "${owner}", not of "${unit.handler}".`,
    { hint: 'A reference id is unique in the whole namespace: give each handler a prefix of its own.' },
  );
}

/** For stored data that a later release wrote. `subject` starts the sentence. */
export function unreadableFormat(subject: string, version: unknown): ExecutionUnitsError {
  const problem = `${subject} has format ${String(version)}, which this version cannot read.`;
  return new ExecutionUnitsError('SETUP', problem, { hint: 'Upgrade execution-units in this process.' });
}

/** A short, safe rendering of any value, for messages. */
export function preview(value: unknown): string {
  if (typeof value === 'string') return JSON.stringify(value.length > 60 ? `${value.slice(0, 60)}…` : value);
  if (typeof value === 'function') return 'a function';
  if (typeof value !== 'object' || value === null) return String(value);
  return Array.isArray(value) ? 'an array' : 'an object';
}
