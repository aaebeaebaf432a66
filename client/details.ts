import { pendingStatus } from '../src/indexing';
import { accountFor, emptyJournal } from '../src/journal';
import type { Json } from '../src/json';
import { compact, pick } from '../src/objects';
import type { AttemptCall, Tally } from '../src/protocol';
import type { AttemptRecord, LogLine, UnitDetails } from '../src/record';
import { isFinal } from '../src/status';
import type { Journal, StoredAttempt, StoredResult } from '../src/stored';
import { decodeValue } from '../src/values';
import { obeyed, readArguments, type UnitArguments } from './arguments';
import type { Gateway } from './gateway';
import type { ClientInternals } from './internals';
import { resultOfClose } from './outcome';
import { findUnit, type FoundUnit, noSuchUnit, readMemo } from './summary';
import { type HistoryEvent, isHandlerActivity, isRunning } from './wire';

/** All that is stored of a unit's latest run. */
export interface StoredUnit extends FoundUnit, UnitArguments {
  events: HistoryEvent[];
  /** Of a finished unit. */
  result?: StoredResult;
}

export async function readUnit(client: ClientInternals, id: string): Promise<StoredUnit | undefined> {
  const { gateway } = client;
  const found = await findUnit(client, id);
  const run = { workflowId: id, runId: found?.record.runId };
  const events = found && (await gateway.history(run, { bytes: Number(found.row.historySizeBytes) }));
  const last = events?.at(-1);
  if (!found || !events || !last) return undefined;
  const result = isFinal(found.record.status) ? await resultOfClose(gateway, run, last) : undefined;
  if (result) client.recent.noteEnd(id);
  return {
    ...found,
    ...(await readArguments(gateway, id, events, Number(found.row.historyLength))),
    events,
    result,
  };
}

interface Standing extends Tally {
  phase?: string;
}

/** Where a unit's attempts stand: by its result, else by its pending activity, else by its memo. */
async function standingOf(
  { converter }: Gateway,
  { result, row, description, events }: StoredUnit,
): Promise<Standing> {
  if (result) {
    return {
      attempts: result.attempts,
      journal: { attempts: result.meta.attemptLog ?? [], progress: result.meta.progress },
    };
  }
  const { phase = 'queued', progress, tally } = await readMemo(row, converter, 'phase', 'progress', 'tally');
  const waiting = {
    phase,
    attempts: tally?.attempts ?? 0,
    journal: { ...emptyJournal(), progress, ...tally?.journal },
  };
  const pending = description.pendingActivities?.find(isHandlerActivity);
  if (!pending) return waiting;

  const scheduled = events.findLast(
    (event) => event.activityTaskScheduledEventAttributes?.activityId === pending.activityId,
  );
  const payloads = scheduled?.activityTaskScheduledEventAttributes?.input?.payloads?.slice(1);
  const [call] = (await converter.decode({ payloads })) as [AttemptCall?];
  if (call?.role === 'source') return waiting;
  const [heartbeat] = (await converter.decode(pending.heartbeatDetails)) as [Journal?];
  const journal = heartbeat ?? call?.before?.journal ?? emptyJournal();
  const ended = (call?.before?.attempts ?? 0) + (pending.attempt ?? 1) - 1;
  const earlier = accountFor(journal, ended);
  if (!isRunning(pending))
    return { phase: ended > 0 ? 'retrying' : 'queued', attempts: ended, journal: earlier };
  const current = journal.attempts.find(({ attempt }) => attempt > ended) ?? { attempt: ended + 1 };
  return {
    phase: 'running',
    attempts: ended + 1,
    journal: { ...earlier, attempts: [...earlier.attempts, current] },
  };
}

export async function getDetails(client: ClientInternals, id: string): Promise<UnitDetails | undefined> {
  const stored = await readUnit(client, id);
  if (!stored) return undefined;
  const { result, settings, unit } = stored;
  const { attempts, journal, phase } = await standingOf(client.gateway, stored);
  const standing = result ? {} : pendingState(stored);
  const record = { ...stored.record, ...standing };
  return compact<UnitDetails>({
    ...record,
    input: decodeValue(unit.input),
    data: decodeValue(result?.data),
    error: result ? result.meta.error : journal.attempts.findLast(({ error }) => error)?.error,
    attempts,
    durationMs: result?.meta.durationMs,
    progress: decodeValue(journal.progress),
    phase: record.status === 'active' ? phase : undefined,
    attemptLog: journal.attempts.map(attemptRecordOf),
    earlierRuns: (settings.earlierRuns ?? []).map((run) => ({
      ...run,
      finishedAt: new Date(run.finishedAt),
    })),
    passedSteps: result?.meta.passedSteps,
  });
}

/** The attributes change only once a worker has seen a signal, or a timer. */
export function pendingState({ record, unseen }: StoredUnit): Pick<UnitDetails, 'status' | 'skipUntil'> {
  const indexed = { onHold: record.status === 'held', skipUntil: record.skipUntil?.toISOString() };
  const { options = {} } = unseen.reduce(obeyed, { handler: record.handler, options: indexed });
  // A unit that the workflow calls active is, even where this machine's clock is behind.
  const status =
    unseen.length === 0 && record.status === 'active' ? 'active' : pendingStatus(options, 0, Date.now());
  return { status, skipUntil: options.skipUntil === undefined ? undefined : new Date(options.skipUntil) };
}

export async function getLogs(client: ClientInternals, id: string): Promise<LogLine[]> {
  const stored = await readUnit(client, id);
  if (!stored) throw noSuchUnit(id);
  return (await standingOf(client.gateway, stored)).journal.attempts.flatMap(logLinesOf);
}

export function attemptRecordOf(attempt: StoredAttempt): AttemptRecord {
  return compact({
    ...pick(attempt, ['attempt', 'durationMs', 'error']),
    startedAt: attempt.startedAt === undefined ? undefined : new Date(attempt.startedAt),
    timings: attempt.timings ?? {},
  });
}

export function logLinesOf({ attempt, logs = [], droppedLogs, startedAt }: StoredAttempt): LogLine[] {
  const gap = {
    time: startedAt ?? '1970',
    level: 'warn',
    message: `${droppedLogs ?? 0} earlier lines were left out, to keep the unit's log within its bound.`,
    fields: {} as Record<string, Json>,
  };
  return [...(droppedLogs ? [gap] : []), ...logs].map(({ time, level, message, fields = {} }) => ({
    attempt,
    time: new Date(time),
    level,
    message,
    fields,
  }));
}
