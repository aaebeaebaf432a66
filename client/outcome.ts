import { temporal } from '@temporalio/proto';
import type { WaitOptions } from '../src/client-api';
import { ifGiven } from '../src/checks';
import { parseDuration } from '../src/duration';
import { invalidOption, preview, unreadableFormat } from '../src/errors';
import { isPlainObject, pick, typeTag } from '../src/objects';
import { ExecutionResult, type UnitError } from '../src/result';
import { type FinalStatus, isFinal } from '../src/status';
import { FORMAT_VERSION, type StoredResult } from '../src/stored';
import { decodeValue } from '../src/values';
import type { Gateway } from './gateway';
import { unlessMissing } from './grpc-errors';
import type { ClientInternals } from './internals';
import { startTimer } from './long-timer';
import { noSuchUnit, readMemo, requireUnit } from './summary';
import { type HistoryEvent, nextPage, type RunRef } from './wire';

const CLOSE_EVENT = temporal.api.enums.v1.HistoryEventFilterType.HISTORY_EVENT_FILTER_TYPE_CLOSE_EVENT;

export const WAIT_OPTIONS = ['waitTimeout', 'signal'] as const;

export interface Wait {
  timeout?: number;
  signal?: AbortSignal;
}

export function checkWait({ waitTimeout, signal }: WaitOptions): Wait {
  if (signal !== undefined && typeTag(signal) !== 'AbortSignal')
    throw invalidOption('signal', 'an AbortSignal', signal);
  return { timeout: ifGiven(waitTimeout, (timeout) => parseDuration(timeout, 'waitTimeout')), signal };
}

/** Waits for a unit's end. Where the wait is ended first, the result says where the unit stands. */
export async function awaitResult<Data>(
  client: ClientInternals,
  run: RunRef,
  { timeout, signal }: Wait,
  duplicate = false,
): Promise<ExecutionResult<Data>> {
  const unitId = run.workflowId;
  const wait = new AbortController();
  const giveUp = (): void => wait.abort();
  const stopTimer = timeout === undefined ? undefined : startTimer(timeout, giveUp);
  signal?.addEventListener('abort', giveUp);
  if (signal?.aborted || timeout === 0) giveUp();
  try {
    const stored = await storedResult(client.gateway, run, wait.signal);
    client.recent.noteEnd(unitId);
    return toResult(unitId, stored, duplicate);
  } catch (error) {
    if (!wait.signal.aborted) throw error;
    const { status, runId } = (await requireUnit(client, unitId)).record;
    if (!isFinal(status)) return new ExecutionResult({ unitId, status, duplicate });
    return toResult(unitId, await storedResult(client.gateway, { workflowId: unitId, runId }), duplicate);
  } finally {
    stopTimer?.();
    signal?.removeEventListener('abort', giveUp);
  }
}

function toResult<Data>(unitId: string, stored: StoredResult, duplicate: boolean): ExecutionResult<Data> {
  const { status, attempts, meta } = stored;
  const data = decodeValue(stored.data) as Data;
  return new ExecutionResult({
    unitId,
    status,
    data,
    attempts,
    duplicate,
    ...pick(meta, ['error', 'durationMs']),
  });
}

/** Waits for the run to close, following it wherever it continues as new. */
export async function storedResult(
  gateway: Gateway,
  first: RunRef,
  signal?: AbortSignal,
): Promise<StoredResult> {
  let execution = first;
  let nextPageToken: Uint8Array | undefined;
  while (true) {
    const request = {
      namespace: gateway.namespace,
      execution,
      nextPageToken,
      waitNewEvent: true,
      historyEventFilterType: CLOSE_EVENT,
    };
    const polling = gateway.longPoll(
      'read',
      ({ workflowService }) => workflowService.getWorkflowExecutionHistory(request),
      {
        signal,
        unitId: first.workflowId,
      },
    );
    const polled = await unlessMissing(polling.then((page) => ({ page })));
    if (!polled) throw noSuchUnit(first.workflowId);
    const event = polled.page?.history?.events?.at(-1);
    const runId = event?.workflowExecutionContinuedAsNewEventAttributes?.newExecutionRunId;
    if (event && !runId) return resultOfClose(gateway, execution, event);
    if (runId) execution = { workflowId: first.workflowId, runId };
    nextPageToken = runId ? undefined : polled.page && nextPage(polled.page);
  }
}

export async function resultOfClose(
  gateway: Gateway,
  run: RunRef,
  event: HistoryEvent,
): Promise<StoredResult> {
  const { converter } = gateway;
  const completed = event.workflowExecutionCompletedEventAttributes;
  const failure = event.workflowExecutionFailedEventAttributes?.failure;
  if (completed ?? failure) {
    const [stored] = await converter.decode(completed?.result ?? failure?.applicationFailureInfo?.details);
    if (isPlainObject(stored) && Number(stored.v) > FORMAT_VERSION)
      throw unreadableFormat(`The result of the unit ${preview(run.workflowId)}`, stored.v);
    if (isPlainObject(stored) && isPlainObject(stored.meta)) return stored as unknown as StoredResult;
    if (!failure) return bareResult('succeeded');
    const [hidden] = await converter.decode({
      payloads: failure.encodedAttributes ? [failure.encodedAttributes] : [],
    });
    const message = (hidden as { message?: string } | undefined)?.message ?? failure.message ?? '';
    return bareResult('failed', { type: failure.applicationFailureInfo?.type ?? 'Error', message });
  }
  if (event.workflowExecutionTimedOutEventAttributes) {
    return bareResult('failed', { type: 'Timeout', message: "The unit's workflow timed out." });
  }
  const row = (await gateway.describe(run))?.workflowExecutionInfo;
  const { result, tally } = row ? await readMemo(row, converter, 'result', 'tally') : {};
  const reason = event.workflowExecutionTerminatedEventAttributes?.reason;
  const error = {
    type: 'Terminated',
    message: `The unit was terminated in Temporal${reason ? `: ${reason}` : '.'}`,
  };
  return result ?? { ...bareResult('cancelled', error), attempts: tally?.attempts ?? 0 };
}

function bareResult(status: FinalStatus, error?: UnitError): StoredResult {
  return { v: FORMAT_VERSION, status, attempts: 0, meta: { durationMs: 0, error } };
}
