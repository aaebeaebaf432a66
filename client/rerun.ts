import { ifGiven, rejectUnknownOptions } from '../src/checks';
import type { UnitHandle } from '../src/client-api';
import { ExecutionUnitsError, preview, unreadableFormat } from '../src/errors';
import { launchOf } from '../src/indexing';
import { cutText } from '../src/limits';
import { compact, pick } from '../src/objects';
import type { Predecessor } from '../src/protocol';
import { FINAL_STATUSES, type FinalStatus } from '../src/status';
import { type EarlierRun, FORMAT_VERSION, type StoredResult, type UnitSpec } from '../src/stored';
import { readUnit, type StoredUnit } from './details';
import type { ClientInternals } from './internals';
import { checkStatuses } from './query';
import { currentLineage, handleFor, startWorkflow } from './start';
import { noSuchUnit } from './summary';

const MAX_EARLIER_RUNS = 20;
const MAX_EARLIER_ERROR_LENGTH = 1000;

export async function rerun(
  client: ClientInternals,
  id: string,
  options: { ifStatus?: FinalStatus | readonly FinalStatus[] } = {},
): Promise<UnitHandle> {
  rejectUnknownOptions(options, ['ifStatus'], 'rerun');
  const wanted = ifGiven(options.ifStatus, (given) => checkStatuses(given, 'ifStatus', FINAL_STATUSES));
  const stored = await readUnit(client, id);
  if (!stored) throw noSuchUnit(id);
  const { record, result, unit, settings } = stored;
  // The new run would be stored under this version's number, with fields that may have changed their meaning.
  const version: number = settings.v;
  if (version > FORMAT_VERSION) throw unreadableFormat(`The unit ${preview(id)}`, version);
  if (!result) throw cannotRerun(id, `it is still ${record.status}`);
  if (wanted && !wanted.includes(result.status)) throw cannotRerun(id, `its status is ${result.status}`);

  const { skipUntil, ...callOptions } = unit.options ?? {};
  const spec: UnitSpec = {
    ...unit,
    ...pick(record, ['id', 'correlationId', 'parentId', 'referenceId']),
    uuid: '',
    // Whoever reruns a unit wants it now.
    options: { ...callOptions, onHold: false, delay: 0 },
    override: client.control.overrideFor(unit.handler),
  };
  const inherited = compact(pick(settings, ['outcome', 'alerting']));
  const launch = launchOf(spec, {
    ...currentLineage(client),
    ...inherited,
    ...predecessorOf(stored, result),
  });
  const runId = await startWorkflow(client, launch, {
    taskQueue: record.taskQueue,
    eager: false,
    rerunOf: record.runId,
  });
  if (!runId) throw cannotRerun(id, 'it has just been rerun');
  return handleFor(client, launch.identity, runId, false);
}

/** What a finished unit hands to its rerun. */
export function predecessorOf({ record, settings }: StoredUnit, { status, meta }: StoredResult): Predecessor {
  const error = meta.error && {
    type: meta.error.type,
    message: cutText(meta.error.message, MAX_EARLIER_ERROR_LENGTH),
  };
  const finishedAt = (record.finishedAt ?? record.createdAt).toISOString();
  const run = compact<EarlierRun>({ runId: record.runId, status, finishedAt, error });
  return compact({
    name: record.name,
    earlierRuns: [...(settings.earlierRuns ?? []), run].slice(-MAX_EARLIER_RUNS),
    // A run that was terminated stored no result, so it is as far as it was when it began.
    resume: status === 'succeeded' ? undefined : (meta.resume ?? settings.resume),
  });
}

function cannotRerun(id: string, reason: string): ExecutionUnitsError {
  return new ExecutionUnitsError('CONFLICT', `The unit ${preview(id)} was not rerun: ${reason}.`, {
    hint: 'Only a finished unit can be rerun. Wait for its end, or cancel it.',
  });
}
