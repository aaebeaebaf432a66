import { randomUUID } from 'node:crypto';
import { type Logger, pino } from 'pino';
import { type AttemptOutcome, runAttempt } from '../activities/attempt';
import { Recorder } from '../activities/recorder';
import { attemptRecordOf, logLinesOf } from '../client/details';
import { cachedSettings } from '../client/settings';
import { MemoryStore } from '../client/store/memory-store';
import { ifGiven, rejectUnknownOptions } from '../src/checks';
import type { ExecutionClient } from '../src/client-api';
import type { UnitIdentity } from '../src/context';
import { invalidOption, LimitError, NonRetryableError } from '../src/errors';
import { type ExecutionHandler, isHandler } from '../src/handler';
import { identityOf } from '../src/indexing';
import { boundJournal } from '../src/journal';
import { effectiveOptions, mergeOptions, UNIT_OPTIONS, type UnitOptions } from '../src/options';
import type { AttemptRecord, LogLine } from '../src/record';
import { ExecutionResult, isExecutionResult } from '../src/result';
import { retryPolicy, waitAfterFailure } from '../src/retry';
import { toSpec } from '../src/spec';
import { isFinal } from '../src/status';
import type { StoredAttempt, StoredOptions, StoredOutcome, UnitTemplate } from '../src/stored';
import type { CallArguments, DataOf } from '../src/target';
import { decodeValue, encodeValue } from '../src/values';
import { CANCELLED } from '../workflows/state';
import { type GivenSettings, storeSettings } from './settings';
import { type SubmittedUnit, toSubmittedUnit } from './submitted';

export interface RunHandlerOptions extends UnitOptions {
  /** What `ctx.settings` holds, by key. */
  settings?: GivenSettings;
  /** For a finalizer: `ctx.outcome`, such as `ExecutionResult.failure('…')` or another run. */
  outcome?: ExecutionResult;
  /** The parts of `ctx.client` that the handler uses. */
  client?: Partial<ExecutionClient>;
  /** Cancels the unit. */
  signal?: AbortSignal;
  /** Also gets the lines, and its level decides whether `debug` lines are kept. @default silent */
  logger?: Logger;
}

export type HandlerRun<Data = unknown> = ExecutionResult<Data> & {
  /** The follow-ups that would start: those of the attempt that succeeded. They are not run. */
  readonly spawned: SubmittedUnit[];
  /** The finalizers that would start. They are not run. */
  readonly finalizers: SubmittedUnit[];
  /** Of all attempts. */
  readonly logs: LogLine[];
  /** The last attempt's milliseconds, by the names given to `ctx.measure`. */
  readonly timings: Record<string, number>;
  /** The last value given to `ctx.progress`. */
  readonly progress: unknown;
  readonly attemptLog: AttemptRecord[];
  /** The milliseconds that a worker would have waited before each retry. */
  readonly waits: number[];
};

const OPTIONS = [...UNIT_OPTIONS, 'settings', 'outcome', 'client', 'signal', 'logger'];

/** With no waits between them, endless attempts would spin where no test runner can time them out. */
const MAX_ATTEMPTS = 1000;

/**
 * Runs a handler with no server, by a worker's rules for schemas, values, limits, timeouts and retries. It
 * does not wait between attempts, and passes over delays, holds, `concurrency` and `rateLimit`.
 */
export async function runHandler<H extends ExecutionHandler>(
  handler: H,
  ...[input, options = {}]: CallArguments<H, RunHandlerOptions>
): Promise<HandlerRun<DataOf<H>>> {
  if (!isHandler(handler)) {
    throw invalidOption(
      'handler',
      'a handler, or an instance of one. A chain or batch needs startTestKit',
      handler,
    );
  }
  rejectUnknownOptions(options, OPTIONS, 'runHandler');
  const { settings, outcome, client, signal, logger = pino({ level: 'silent' }), ...unitOptions } = options;
  const spec = toSpec(handler, input, unitOptions);
  const store = new MemoryStore();
  await storeSettings(store, settings);
  const request = {
    handler,
    signal,
    input: spec.input,
    options: effectiveOptions(spec),
    unit: identityOf(spec),
    idempotencyKey: randomUUID(),
    outcome: ifGiven(outcome, toStoredOutcome),
    settings: cachedSettings(store),
    client: partialClient(client),
    logger: () => logger,
  };

  const policy = retryPolicy(request.options.retry);
  const tried: Tried[] = [];
  const waits: number[] = [];
  while (!signal?.aborted) {
    if (tried.length === MAX_ATTEMPTS) throw tooManyAttempts(policy.maxAttempts);
    const recorder = new Recorder(tried.length + 1);
    const ended = await runAttempt({ ...request, recorder });
    tried.push({ ended, recorder, entry: recorder.entry(ended.error) });
    const wait = ended.error && waitAfterFailure(recorder.attempt, policy, ended);
    if (wait === undefined || signal?.aborted) break;
    waits.push(wait);
  }

  const attemptLog = boundJournal({ attempts: tried.map(({ entry }) => entry) }).attempts;
  const result = resultOf<DataOf<H>>(request.unit, tried, signal?.aborted ?? false);
  const last = tried.at(-1)?.recorder;
  const attacher = result.isSuccess()
    ? last
    : tried.findLast(({ recorder }) => recorder.finalizers.length > 0)?.recorder;
  const finalizers = [request.options.finalizer ?? [], attacher?.finalizers ?? []].flat();
  return Object.assign(result, {
    spawned: (result.isSuccess() ? (last?.followUps ?? []) : []).map((unit) => childOf(request.unit, unit)),
    finalizers: finalizers.map((unit) =>
      childOf(request.unit, unit, { priority: unit.defaults?.priority ?? 0 }),
    ),
    logs: attemptLog.flatMap(logLinesOf),
    timings: attemptLog.at(-1)?.timings ?? {},
    progress: decodeValue(
      tried.findLast(({ recorder }) => recorder.progress !== undefined)?.recorder.progress,
    ),
    attemptLog: attemptLog.map(attemptRecordOf),
    waits,
  });
}

interface Tried {
  ended: AttemptOutcome;
  recorder: Recorder;
  entry: StoredAttempt;
}

function resultOf<Data>(unit: UnitIdentity, tried: Tried[], isCancelled: boolean): ExecutionResult<Data> {
  const ended = tried.at(-1)?.ended;
  const facts = {
    unitId: unit.id,
    attempts: tried.length,
    durationMs: Math.ceil(tried.reduce((sum, { entry }) => sum + (entry.durationMs ?? 0), 0)),
  };
  if (isCancelled || !ended)
    return new ExecutionResult({ ...facts, status: 'cancelled', error: CANCELLED.error });
  if (ended.error) return new ExecutionResult({ ...facts, status: 'failed', error: ended.error });
  return new ExecutionResult({ ...facts, status: 'succeeded', data: decodeValue(ended.data) as Data });
}

function childOf(parent: UnitIdentity, unit: UnitTemplate, inherited: StoredOptions = {}): SubmittedUnit {
  const { parentId = parent.id, correlationId = parent.correlationId } = unit;
  const options = mergeOptions({ mode: 'asynchronous', ...inherited }, unit.options);
  return toSubmittedUnit({ ...unit, parentId, correlationId, options });
}

function toStoredOutcome(outcome: ExecutionResult): StoredOutcome {
  if (!isExecutionResult(outcome) || !isFinal(outcome.status)) {
    throw invalidOption('outcome', "a finished result, such as ExecutionResult.failure('…')", outcome);
  }
  const { unitId, data, error, attempts, durationMs } = outcome;
  return {
    unitId,
    status: outcome.status,
    error,
    attempts,
    durationMs,
    data: encodeValue(data, 'outcome.data'),
  };
}

function partialClient(given: Partial<ExecutionClient> = {}): ExecutionClient {
  return new Proxy(given as ExecutionClient, {
    get(target, name): unknown {
      if (name in target || typeof name === 'symbol' || name === 'then') return Reflect.get(target, name);
      throw new NonRetryableError(
        `runHandler has no server, so there is no ctx.client.${name}. Give it in the option "client", or use startTestKit.`,
      );
    },
  });
}

function tooManyAttempts(actual: number): LimitError {
  return new LimitError(`The handler failed ${MAX_ATTEMPTS} times, the most that runHandler tries.`, {
    hint: 'Give this run a lower retry.maxAttempts.',
    limit: MAX_ATTEMPTS,
    actual,
  });
}
