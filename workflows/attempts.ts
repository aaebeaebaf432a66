import { scheduleActivity, workflowInfo } from '@temporalio/workflow';
import { applyDefinition } from '../src/definition';
import { checkSize, MAX_MESSAGE_BYTES } from '../src/limits';
import { compact, pick } from '../src/objects';
import { effectiveOptions } from '../src/options';
import { priorityBand } from '../src/priority';
import { type AttemptCall, type AttemptReport, WAIT_ACTIVITY } from '../src/protocol';
import { retryPolicy } from '../src/retry';
import { FORMAT_VERSION } from '../src/stored';
import { dispatch, type Setback } from './dispatch';
import { PermitHolder } from './permits';
import type { UnitRun } from './run';
import { ask } from './services';
import { CANCELLED, type Ending, failed, type Job } from './state';
import { Task } from './task';

/** How long an asynchronous unit waits for a worker that knows its handler. */
const UNKNOWN_HANDLER_PATIENCE = 600_000;

/** Temporal serves the oldest polls first, so a new worker's turn comes only after all those of the old ones. */
const MISSES_IN_A_ROW = 30;

/** How often in a row a worker may send a unit back with other defaults or another definition. */
const MAX_CORRECTIONS = 4;

/** Attempts a job until it has an answer, doing in between whatever the worker or an operator asks. */
export class Attempts {
  private readonly permits: PermitHolder;
  private corrections = 0;
  private misses = 0;

  /** `page` tells the calls of a batch's source apart. */
  constructor(
    private readonly run: UnitRun,
    private readonly job: Job,
    private readonly page?: string,
  ) {
    this.permits = new PermitHolder(run, job);
  }

  /** For a chain or a batch, success means that it may now run its plan. */
  async toEnd(): Promise<Ending> {
    let ending: Ending | undefined;
    while (!ending) {
      ending = this.isSpent() ? this.lastFailure() : await this.step();
      if (ending && ending.status !== 'succeeded' && this.run.isCancelled()) ending = CANCELLED;
    }
    await this.permits.giveBack();
    if (ending === CANCELLED) await this.learnDefaults();
    return ending;
  }

  /** A unit that was submitted by name and cancelled before any attempt still owes its handler's finalizer. */
  private async learnDefaults(): Promise<void> {
    const { job } = this;
    if (job.consulted || job.unit.plan || this.page !== undefined) return;
    job.unit.defaults = (await ask('findDefaults', job.unit.handler)) ?? job.unit.defaults;
  }

  private isSpent(): boolean {
    return this.job.attempts >= retryPolicy(effectiveOptions(this.job.unit).retry).maxAttempts;
  }

  private async step(): Promise<Ending | undefined> {
    const { run, job } = this;
    if (run.isCancelled()) return CANCELLED;
    if (!run.isReady() && this.permits.any()) {
      await this.permits.giveBack();
      return undefined;
    }
    if (!this.permits.any()) await run.continueIfLong();
    const backoff = (job.retryAt ?? 0) - Date.now();
    if (!run.isReady() || backoff > 0) {
      job.unknownSince = undefined;
      this.run.display.showWait(run.isReady() ? 'retrying' : undefined);
      await run.wait(undefined, run.isReady() ? backoff : Infinity);
      return undefined;
    }
    if (job.unit.plan?.kind === 'event') return { status: 'succeeded' };
    return this.follow(await dispatch(run, job, this.call()));
  }

  private call(): AttemptCall {
    const { run, job, page } = this;
    const { finalizers, ...journal } = job.journal;
    const key = workflowInfo().firstExecutionRunId;
    return compact<AttemptCall>({
      v: FORMAT_VERSION,
      unit: run.state.identity,
      idempotencyKey: page === undefined ? key : `${key}-page-${page}`,
      role: page === undefined ? job.unit.plan && 'plan' : 'source',
      ...pick(job.unit, ['options', 'defaults', 'override', 'inline']),
      ...run.lineage,
      before: job.attempts > 0 ? { attempts: job.attempts, journal } : undefined,
      outcome: run.settings.outcome,
      permits: this.permits.held(),
      insist: this.corrections >= MAX_CORRECTIONS || undefined,
    });
  }

  private async follow(report: AttemptReport | Setback): Promise<Ending | undefined> {
    const { run, job } = this;
    // Finalizers attached by a failed attempt stand until a later attempt succeeds or attaches others.
    const standing = report.kind === 'done' ? {} : pick(job.journal, ['finalizers']);
    job.journal = { ...standing, ...report.journal };
    job.attempts = report.attempts;
    job.consulted ||= report.kind !== 'unknown' && (report.kind !== 'interrupted' || report.attempts > 0);
    this.corrections = report.kind === 'configure' || report.kind === 'define' ? this.corrections + 1 : 0;

    if (report.kind !== 'unknown' && this.corrections === 0) job.unknownSince = undefined;

    switch (report.kind) {
      case 'done':
        return { status: 'succeeded', ...pick(report, ['data', 'followUps', 'trace']) };
      case 'failed':
        return this.lastFailure();
      case 'disabled':
        return {
          status: 'skipped',
          error: { type: 'Disabled', message: `"${job.unit.handler}" is disabled.` },
        };
      case 'unknown':
        return this.awaitKnowingWorker(report.known, report.servedByAnother);
      case 'interrupted':
        job.retryAt = report.retryAt;
        break;
      case 'configure': {
        const { defaults, override, inline, ...rest } = job.unit;
        job.unit = { ...rest, ...report.configuration };
        run.showStatus();
        break;
      }
      case 'define':
        job.unit = applyDefinition(job.unit, report.definition);
        job.taskQueue = effectiveOptions(job.unit).taskQueue;
        checkSize(job.unit, 'the input and the definition together', MAX_MESSAGE_BYTES);
        run.showStatus();
        break;
      case 'paused':
        await this.awaitResume(report.room);
        break;
      case 'limited':
        this.run.display.showWait(
          `waiting for the ${report.gate.kind === 'rateLimit' ? 'rate' : 'concurrency'} limit of ${job.unit.handler}`,
        );
        await this.permits.acquire(report.gate);
    }
    return undefined;
  }

  private lastFailure(): Ending {
    return { status: 'failed', error: this.job.journal.attempts.at(-1)?.error };
  }

  private async awaitKnowingWorker(known: string[], servedByAnother: boolean): Promise<Ending | undefined> {
    const { run, job } = this;
    const { handler, inline } = job.unit;
    job.unknownSince ??= Date.now();
    if (inline) {
      // Only an ordinary activity can reach another worker.
      job.unit = { ...job.unit, inline: undefined };
      return undefined;
    }
    const waited = Date.now() - job.unknownSince;
    if (effectiveOptions(job.unit).mode !== 'asynchronous' || waited >= UNKNOWN_HANDLER_PATIENCE) {
      const names = known.length > 0 ? known.join(', ') : 'none';
      return failed('UnknownHandler', `Unknown handler "${handler}". The worker's handlers are: ${names}.`);
    }
    this.run.display.showWait(`waiting for a worker that knows the handler ${handler}`);
    if (servedByAnother && ++this.misses % MISSES_IN_A_ROW !== 0) return undefined;
    await this.standBy(() => run.wait(undefined, Math.ceil(Math.min(Math.max(waited / 4, 500), 5000))));
    return undefined;
  }

  /** Nobody polls `room` while the pause lasts, so any number of units wait there at no cost. */
  private async awaitResume(room: string): Promise<void> {
    this.run.display.showWait(`waiting for the paused handler ${this.job.unit.handler} to be resumed`);
    await this.standBy(async () => {
      const task = new Task(() =>
        scheduleActivity(WAIT_ACTIVITY, [], {
          taskQueue: room,
          startToCloseTimeout: '10s',
          retry: { maximumInterval: '1s' },
          priority: { priorityKey: priorityBand(effectiveOptions(this.job.unit).priority) },
          cancellationType: 'TRY_CANCEL',
        }),
      );
      await this.run.wait(() => task.isDone());
      await task.cancel();
    });
  }

  /** Frees the permits for others, and then waits, unless the unit has been steered in the meantime. */
  private async standBy(wait: () => Promise<void>): Promise<void> {
    await this.permits.giveBack();
    if (this.run.isReady() && !this.run.isCancelled()) await wait();
  }
}
