// One attempt of a handler, with nothing of Temporal in it, so that tests run handlers by the same rules.

import { withinAttempt } from '../client/ambient';
import { startTimer } from '../client/long-timer';
import { isNonRetryable } from '../src/errors';
import { describeHandler, type ExecutionHandler } from '../src/handler';
import { type Json, mergeInput } from '../src/json';
import { checkSize, MAX_MESSAGE_BYTES } from '../src/limits';
import { DEFAULT_TIMEOUT } from '../src/options';
import { isExecutionResult, type UnitError } from '../src/result';
import { isRetryAfter } from '../src/retry';
import { describeIssues } from '../src/schema';
import type { StoredOptions } from '../src/stored';
import { timeoutError, toUnitError } from '../src/unit-error';
import { decodeValue, encodeValue } from '../src/values';
import { createContext, isRefusal, type Surroundings } from './context';

export interface AttemptRequest extends Surroundings {
  handler: ExecutionHandler;
  input: Json | undefined;
  /** The options in force. */
  options: StoredOptions;
  /** Asks the handler to stop. The attempt still waits for it, until the timeout. */
  signal?: AbortSignal;
  alerting?: boolean;
}

/** Follow-ups, finalizers, logs and timings are in the request's recorder. */
export type AttemptOutcome =
  | { error?: undefined; data: Json | undefined }
  | { error: UnitError; retryable: boolean; retryAfterMs?: number };

/** It never throws. An attempt has ended once it times out, though code that ignores its signal may go on. */
export async function runAttempt(request: AttemptRequest): Promise<AttemptOutcome> {
  const { options, signal, recorder } = request;
  const timeout = options.timeout ?? DEFAULT_TIMEOUT;
  const stop = new AbortController();
  const forward = (): void => stop.abort(signal?.reason);
  const timeOut = (): AttemptOutcome => {
    const error = timeoutError(timeout);
    stop.abort(new DOMException(error.message, 'TimeoutError'));
    return { error, retryable: true };
  };
  signal?.addEventListener('abort', forward);
  if (signal?.aborted) forward();

  const deadline = recorder.elapsed + timeout;
  let stopTimer: (() => void) | undefined;
  try {
    return await new Promise<AttemptOutcome>((resolve) => {
      stopTimer = startTimer(timeout, () => resolve(timeOut()));
      // A handler that blocks the event loop returns before the timer can fire.
      void callHandler(request, stop.signal).then((outcome) =>
        resolve(recorder.elapsed > deadline ? timeOut() : outcome),
      );
    });
  } finally {
    stopTimer?.();
    signal?.removeEventListener('abort', forward);
  }
}

/** Gives a fresh copy of the input as the handler sees it: over its default payload, and after its schema. */
export async function parseInput(
  handler: ExecutionHandler,
  stored: Json | undefined,
): Promise<{ value: unknown; error?: undefined } | { error: UnitError }> {
  const { name, payload } = describeHandler(handler);
  const value = decodeValue(mergeInput(payload, stored));
  const checked = (await handler.input?.['~standard'].validate(value)) ?? { value };
  if (!checked.issues) return { value: checked.value };
  const message = `The input of "${name}" fails its schema: ${describeIssues(checked.issues)}`;
  return { error: toUnitError({ name: 'InvalidInput', message }) };
}

async function callHandler(request: AttemptRequest, signal: AbortSignal): Promise<AttemptOutcome> {
  let returned: unknown;
  try {
    const input = await parseInput(request.handler, request.input);
    if (input.error) return { error: input.error, retryable: false };
    const ctx = createContext(input.value, signal, request);
    returned = await withinAttempt({ ctx, alerting: request.alerting ?? false }, () =>
      request.handler.execute(ctx),
    );
  } catch (thrown) {
    return classify(thrown);
  }
  try {
    return settle(request, returned);
  } catch (thrown) {
    return { error: toUnitError(thrown), retryable: false };
  }
}

function classify(thrown: unknown): AttemptOutcome {
  const error = toUnitError(thrown);
  try {
    if (isRetryAfter(thrown)) return { error, retryable: true, retryAfterMs: thrown.retryAfterMs };
    return { error, retryable: !isNonRetryable(thrown) && !isRefusal(thrown) };
  } catch {
    // Even asking what it is can throw, as with a revoked proxy.
    return { error, retryable: true };
  }
}

/** Throws where the result cannot be stored. */
function settle({ options, recorder }: AttemptRequest, returned: unknown): AttemptOutcome {
  if (isExecutionResult(returned) && returned.isFailure()) {
    const { type, message } = returned.error;
    return {
      error: toUnitError({
        name: type,
        message: typeof message === 'string' ? message : toUnitError(message).message,
      }),
      retryable: false,
    };
  }
  const value = isExecutionResult(returned) ? returned.data : returned;
  const data = options.storeResult === false ? undefined : encodeValue(value, 'result');
  if (recorder.followUps.length + recorder.finalizers.length > 0) {
    checkSize(
      [data, recorder.followUps, recorder.finalizers],
      "the attempt's result and follow-ups together",
      MAX_MESSAGE_BYTES,
      'Spawn fewer or smaller units, or use a batch.',
    );
  }
  return { data };
}
