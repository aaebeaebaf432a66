// The activity behind every handler's name: it puts one attempt into Temporal's terms.

import { setTimeout as sleep } from 'node:timers/promises';
import { ApplicationFailure, CancelledFailure, Context } from '@temporalio/activity';
import type { Logger } from 'pino';
import { mapConcurrently } from '../client/concurrently';
import { cachedSettings } from '../client/settings';
import { withCorrelation, withDefinition } from '../client/submit';
import type { ExecutionHandler } from '../src/handler';
import { accountFor, boundJournal, emptyJournal } from '../src/journal';
import type { Json } from '../src/json';
import { compact } from '../src/objects';
import { effectiveOptions } from '../src/options';
import type { AttemptCall, AttemptFailure, AttemptReport, Gate, Tally } from '../src/protocol';
import type { UnitError } from '../src/result';
import { retryPolicy, waitAfterFailure } from '../src/retry';
import type { Journal, UnitSpec } from '../src/stored';
import { toUnitError } from '../src/unit-error';
import { isNonRetryable } from '../src/errors';
import { type AttemptOutcome, runAttempt } from './attempt';
import { consult } from './consult';
import type { Host } from './host';
import { closedGate, spendRatePermit } from './limits';
import { recordAttempt } from './metrics';
import { Recorder } from './recorder';
import { Supervisor } from './supervisor';

/** How long a handler may take to clean up once a stopping worker has aborted its signal. */
const EVICTION_GRACE = 2000;

export function unitActivity(
  host: Host,
): (input: Json | undefined, call: AttemptCall) => Promise<AttemptReport> {
  return async (input, call) => {
    const activity = Context.current();
    const { activityType: name, attempt } = activity.info;
    const attempts = (call.before?.attempts ?? 0) + attempt - 1;
    const known =
      (activity.info.heartbeatDetails as Journal | undefined) ?? call.before?.journal ?? emptyJournal();
    const before: Tally = { attempts, journal: accountFor(known, attempts) };

    const directive = await consult(host, name, call);
    if (directive) return { ...directive, ...before };
    const handler = host.handlers.get(name);
    if (!handler || call.role === 'plan') return { kind: 'done', ...before };
    return new ActivityAttempt(host, activity, handler, call, before).run(input);
  };
}

class ActivityAttempt {
  private readonly recorder: Recorder;
  private boundLogger: Logger | undefined;

  constructor(
    private readonly host: Host,
    private readonly activity: Context,
    private readonly handler: ExecutionHandler,
    private readonly call: AttemptCall,
    private readonly before: Tally,
  ) {
    this.recorder = new Recorder(before.attempts + 1);
  }

  async run(input: Json | undefined): Promise<AttemptReport> {
    const { host, call, recorder } = this;
    let gate: Gate | undefined;
    try {
      gate = await closedGate(host, this.handler, input, call, recorder.attempt);
    } catch (thrown) {
      throw this.failure({ error: toUnitError(thrown), retryable: !isNonRetryable(thrown) });
    }
    if (gate) return { kind: 'limited', gate, ...this.before };

    const supervisor = new Supervisor(host, this.activity, () => this.journal());
    recorder.onUrgentChange = () => supervisor.beat();
    const attempting = this.traced(() => this.attempt(input, supervisor));
    const [outcome] = await Promise.all([attempting, spendRatePermit(host.internals.gateway, call)]);
    recorder.onUrgentChange = undefined;
    supervisor.end();

    // A handler that was told to stop and then returns has probably not done all its work.
    if (supervisor.stopReason === 'cancelled') throw this.cancellation(supervisor);
    if (outcome.error) throw this.failure(outcome);
    recordAttempt(this.activity, 'succeeded', recorder.elapsed);
    if (host.internals.gateway.logger.isLevelEnabled('debug')) this.logger().debug('The attempt succeeded');
    return compact({
      kind: 'done',
      data: outcome.data,
      followUps: await this.followUps(),
      trace: outcome.trace,
      attempts: recorder.attempt,
      journal: this.journal(undefined, true),
    });
  }

  /** One with a parent that is only an id takes that unit's correlation id, or else this unit's. */
  private async followUps(): Promise<UnitSpec[] | undefined> {
    const { followUps } = this.recorder;
    if (followUps.length === 0) return undefined;
    return mapConcurrently(followUps, 8, (spec) =>
      withCorrelation(this.host.internals, spec).catch(() => spec),
    );
  }

  private async attempt(input: Json | undefined, supervisor: Supervisor): Promise<AttemptOutcome> {
    const { host, call, handler, recorder } = this;
    const options = effectiveOptions(call);
    const { signal } = supervisor;
    const attempting = runAttempt({
      ...call,
      handler,
      input,
      options: call.role === 'source' ? { ...options, storeResult: true } : options,
      signal,
      recorder,
      logger: () => this.logger(),
      settings: cachedSettings(host.internals.stores.settings),
      client: host.client,
      resolve: (spec) => withDefinition(host.internals.control, spec),
    });
    const outcome = await new Promise<AttemptOutcome | undefined>((resolve) => {
      const giveUpOnEviction = (): void =>
        void sleep(EVICTION_GRACE, undefined, { ref: false }).then(() => resolve(undefined));
      host.evicted.addEventListener('abort', giveUpOnEviction);
      if (host.evicted.aborted) giveUpOnEviction();
      void attempting
        .then(resolve)
        .finally(() => host.evicted.removeEventListener('abort', giveUpOnEviction));
    });
    if (outcome && (supervisor.stopReason === undefined || supervisor.stopReason === 'cancelled'))
      return outcome;
    const type = supervisor.stopReason === 'evicted' ? 'WorkerStopped' : 'Lost';
    return { error: { type, message: (signal.reason as Error).message }, retryable: true };
  }

  private traced(
    attempt: () => Promise<AttemptOutcome>,
  ): Promise<AttemptOutcome & { trace?: Record<string, string> }> {
    const { tracing } = this.host.internals;
    if (!tracing) return attempt();
    const { unit, trace } = this.call;
    const attributes = {
      'unit.id': unit.id,
      'unit.correlation_id': unit.correlationId,
      'unit.attempt': this.recorder.attempt,
    };
    return tracing.span(this.activity.info.activityType, trace, attributes, async () => ({
      ...(await attempt()),
      trace: tracing.capture(),
    }));
  }

  /** Finalizers attached by an earlier attempt stand until one succeeds or attaches its own. */
  private journal(error?: UnitError, hasSucceeded = false): Journal {
    const { before, recorder } = this;
    const standing = hasSucceeded ? undefined : before.journal.finalizers;
    return boundJournal(
      compact({
        attempts: [...before.journal.attempts, recorder.entry(error)],
        progress: recorder.progress === undefined ? before.journal.progress : recorder.progress,
        finalizers: recorder.finalizers.length > 0 ? recorder.finalizers : standing,
      }),
    );
  }

  private failure({
    error,
    retryable,
    retryAfterMs,
  }: Extract<AttemptOutcome, { retryable: boolean }>): ApplicationFailure {
    const { activity, recorder } = this;
    const policy = retryPolicy(effectiveOptions(this.call).retry);
    const retryIn = waitAfterFailure(recorder.attempt, policy, { retryable, retryAfterMs });
    const isLast = retryIn === undefined;
    const details: AttemptFailure = { attempts: recorder.attempt, journal: this.journal(error), retryIn };
    recordAttempt(activity, isLast ? 'failed' : 'retried', recorder.elapsed);
    this.logger()[isLast ? 'error' : 'warn'](
      { err: error, retryInMs: retryIn },
      `The ${isLast ? 'last ' : ''}attempt failed`,
    );

    // Temporal keeps only 4 KiB of a failure that it retries, but all of the last heartbeat.
    const isRetriedByTemporal = !isLast && !activity.info.isLocal;
    if (isRetriedByTemporal) activity.heartbeat({ ...details.journal, retryAt: Date.now() + retryIn });
    const failure = ApplicationFailure.create({
      message: error.message,
      type: error.type,
      nonRetryable: isLast,
      nextRetryDelay: retryAfterMs === undefined ? undefined : retryIn,
      details: isRetriedByTemporal ? [] : [details],
    });
    return Object.assign(failure, { stack: error.stack ?? '' });
  }

  private cancellation(supervisor: Supervisor): Error {
    const error = { type: 'Cancelled', message: (supervisor.signal.reason as Error).message };
    const details: AttemptFailure = {
      attempts: this.recorder.attempt,
      journal: this.journal(error),
      cancelled: true,
    };
    recordAttempt(this.activity, 'cancelled', this.recorder.elapsed);
    // The SDK drops the details of a cancellation that it has not heard of itself.
    const { cancelRequested, paused } = this.activity.cancellationDetails ?? {};
    if (cancelRequested && !paused) return new CancelledFailure(error.message, [details]);
    return ApplicationFailure.nonRetryable(error.message, error.type, details);
  }

  private logger(): Logger {
    const { id: unitId, correlationId } = this.call.unit;
    const bindings = {
      unitId,
      handler: this.activity.info.activityType,
      correlationId,
      attempt: this.recorder.attempt,
    };
    // Errors arrive here already serialised.
    const serializers = { err: (error: unknown) => error };
    return (this.boundLogger ??= this.host.internals.gateway.logger.child(bindings, { serializers }));
  }
}
