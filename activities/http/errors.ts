import { brand } from '../../src/brand';
import { ValidationError } from '../../src/errors';
import type { HttpResponse } from './options';
import { retryAfterMs } from './retry-after';

export type HttpErrorCode =
  'HTTP_STATUS' | 'HTTP_NETWORK' | 'HTTP_TIMEOUT' | 'HTTP_REDIRECT' | 'HTTP_TOO_LARGE' | 'HTTP_BAD_REPLY';

interface Facts {
  response?: HttpResponse;
  cause?: unknown;
}

/** A call failed. Thrown out of a handler, it decides whether and when the unit is retried. */
export class HttpError extends Error {
  override name = 'HttpError';
  readonly code: HttpErrorCode;
  /** `undefined` where no reply came. */
  readonly status: number | undefined;
  /** True after a network error, a timeout, 408, 429 and 5xx. */
  readonly retryable: boolean;
  /** The wait that the reply's `Retry-After` asks for. */
  readonly retryAfterMs: number | undefined;
  // Private, so that a logger which prints the error's fields prints no cookie and no body.
  readonly #response: HttpResponse | undefined;

  constructor(code: HttpErrorCode, message: string, { response, cause }: Facts = {}) {
    super(message, cause === undefined ? undefined : { cause });
    this.code = code;
    this.status = response?.status;
    this.retryable =
      code === 'HTTP_STATUS' ? isTransient(this.status) : code === 'HTTP_NETWORK' || code === 'HTTP_TIMEOUT';
    this.retryAfterMs = this.retryable && response ? retryAfterMs(response.headers) : undefined;
    this.#response = response;
    if (!this.retryable) brand({ prototype: this }, 'NonRetryableError');
    if (this.retryAfterMs !== undefined) brand({ prototype: this }, 'RetryAfterError');
  }

  get headers(): Headers | undefined {
    return this.#response?.headers;
  }

  /** The reply's body: parsed JSON, text or bytes. */
  get data(): unknown {
    return this.#response?.data;
  }
}

function isTransient(status = 0): boolean {
  return status === 408 || status === 429 || status >= 500;
}

/** A refusal that, unlike `invalidOption`, does not quote the value: it may be a credential. */
export function misuse(path: string, problem: string, hint: string): ValidationError {
  return new ValidationError('INVALID_OPTION', problem, { hint, path });
}
