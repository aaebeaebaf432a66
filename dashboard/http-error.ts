import type { ErrorCode } from '../src/errors';
import type { Problem } from './wire/common';

/** A refusal that belongs to HTTP, not to the library. */
export class HttpError extends Error {
  override name = 'HttpError';

  constructor(
    readonly status: number,
    readonly code: string,
    message: string,
    options?: ErrorOptions,
  ) {
    super(message, options);
  }
}

export function notFound(message: string): HttpError {
  return new HttpError(404, 'NOT_FOUND', message);
}

const STATUS_BY_CODE: Record<ErrorCode, number> = {
  INVALID_OPTION: 400,
  INVALID_VALUE: 400,
  PERMISSION_DENIED: 403,
  NOT_FOUND: 404,
  CONFLICT: 409,
  LIMIT_EXCEEDED: 413,
  SETUP: 503,
  UNREACHABLE: 503,
};

/** The library's errors are told by their fields, since the client may come from another copy of the package. */
function isLibraryError(thrown: unknown): thrown is { code: ErrorCode; message: string; path?: string } {
  const { code, hint } = Object(thrown) as { code?: unknown; hint?: unknown };
  return typeof code === 'string' && Object.hasOwn(STATUS_BY_CODE, code) && typeof hint === 'string';
}

/** What the caller is told. The text of an unexpected error stays in the log, as it may hold anything. */
export function toProblem(thrown: unknown): { status: number; error: Problem } {
  if (thrown instanceof HttpError) {
    return { status: thrown.status, error: { code: thrown.code, message: thrown.message } };
  }
  if (isLibraryError(thrown)) {
    const { code, message, path } = thrown;
    return { status: STATUS_BY_CODE[code], error: { code, message, path } };
  }
  const message = "The request failed unexpectedly. The dashboard's log has the cause.";
  return { status: 500, error: { code: 'INTERNAL', message } };
}
