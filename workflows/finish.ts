import { ApplicationFailure, CancelledFailure } from '@temporalio/workflow';
import { boundJournal, MEMO_LOG_BYTES } from '../src/journal';
import { compact, pick } from '../src/objects';
import { FORMAT_VERSION, type StoredOutcome, type StoredResult } from '../src/stored';
import { announceFailure, startFinalizers } from './aftermath';
import type { UnitRun } from './run';
import type { Ending } from './state';

/** Closes the workflow so that Temporal's status says how the unit ended. */
export async function finish(run: UnitRun, ending: Ending): Promise<StoredResult> {
  const { identity, job, plan, progress } = run.state;
  const firstStart = job.journal.attempts.find(({ startedAt }) => startedAt)?.startedAt;
  const startedAt = plan?.startedAt ?? (firstStart === undefined ? undefined : Date.parse(firstStart));
  // Workflow time stands still during an inline attempt.
  const worked = job.journal.attempts.reduce((sum, { durationMs = 0 }) => sum + durationMs, 0);
  const outcome = compact<StoredOutcome>({
    unitId: identity.id,
    ...pick(ending, ['status', 'error']),
    data: run.options.storeResult === false ? undefined : ending.data,
    attempts: plan ? 1 : job.attempts,
    durationMs: startedAt === undefined ? 0 : Math.max(Date.now() - startedAt, Math.ceil(worked)),
  });
  const finalizers = ending.status === 'skipped' ? [] : await startFinalizers(run, outcome);
  if (ending.status === 'failed') await announceFailure(run, outcome);

  const unlessEmpty = <Item>(items: Item[] | undefined): Item[] | undefined =>
    items?.length ? items : undefined;
  const result: StoredResult = {
    v: FORMAT_VERSION,
    ...pick(outcome, ['status', 'data', 'attempts']),
    meta: compact({
      ...pick(outcome, ['durationMs', 'error']),
      progress: progress ?? job.journal.progress,
      attemptLog: unlessEmpty(job.journal.attempts),
      finalizers: unlessEmpty(finalizers),
      passedSteps: unlessEmpty(ending.passedSteps),
      resume: ending.resume,
    }),
  };

  if (ending.status === 'failed') throw failureOf(result);
  if (ending.status === 'skipped') run.display.showAttributes({ UnitStatus: 'skipped' });
  if (ending.status !== 'cancelled') return result;
  const attemptLog = unlessEmpty(boundJournal(job.journal, MEMO_LOG_BYTES).attempts);
  run.display.showMemo({ result: { ...result, meta: { ...result.meta, attemptLog } }, tally: undefined });
  throw new CancelledFailure(ending.error?.message);
}

function failureOf(result: StoredResult): ApplicationFailure {
  const { message, type, stack = '' } = result.meta.error ?? {};
  // The handler's stack tells the reader of the Web UI more than the workflow's.
  return Object.assign(ApplicationFailure.nonRetryable(message, type, result), { stack });
}
