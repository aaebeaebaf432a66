import { nextRuns } from '../src/cron/timing';
import { formatDuration } from '../src/duration';
import type { UnitRecord } from '../src/record';
import { isScheduleId, runIdPrefix } from '../src/schedule';
import type { ScheduleRecord } from '../src/schedules-api';
import { decodeValue } from '../src/values';
import { mapConcurrently } from './concurrently';
import type { Gateway } from './gateway';
import type { ClientInternals } from './internals';
import { allOf, quote, toQuery } from './query';
import { describeSchedule, fromMessage } from './schedule-message';
import { MAX_PAGE_SIZE, rowPage } from './search-index';
import { toRecord } from './summary';
import { nextPage } from './wire';

const LAST_RUNS = 5;
const CONCURRENT_READS = 4;

/** `declared` holds the ids that this client has declared, which the index may not have yet. */
export async function listSchedules(
  client: ClientInternals,
  declared: Iterable<string>,
): Promise<ScheduleRecord[]> {
  const ids = new Set([...declared, ...(await indexedIds(client.gateway))]);
  const records = await mapConcurrently([...ids], CONCURRENT_READS, (id) => readSchedule(client.gateway, id));
  return records.filter((record) => record !== undefined).sort((a, b) => (a.name < b.name ? -1 : 1));
}

async function indexedIds(gateway: Gateway): Promise<string[]> {
  const ids: string[] = [];
  let nextPageToken: Uint8Array | undefined;
  do {
    const request = { namespace: gateway.namespace, maximumPageSize: MAX_PAGE_SIZE, nextPageToken };
    const page = await gateway.call('read', ({ workflowService }) => workflowService.listSchedules(request));
    ids.push(...page.schedules.map(({ scheduleId }) => scheduleId ?? ''));
    nextPageToken = nextPage(page);
  } while (nextPageToken);
  return ids.filter(isScheduleId);
}

async function readSchedule(gateway: Gateway, id: string): Promise<ScheduleRecord | undefined> {
  const message = (await describeSchedule(gateway, id))?.schedule;
  const stored = await fromMessage(gateway, message);
  if (!stored) return undefined;
  const { name, timing, overlap, catchUp } = stored.schedule;
  const paused = message?.state?.paused === true;
  return {
    name,
    ...('cron' in timing ? timing : { every: formatDuration(timing.every), timeZone: 'UTC' }),
    target: stored.unit.handler,
    input: decodeValue(stored.unit.input),
    taskQueue: stored.taskQueue,
    overlap,
    catchUp: formatDuration(catchUp),
    paused,
    nextRuns: paused ? [] : nextRuns(timing, Date.now()),
    lastRuns: await lastRuns(gateway, id),
  };
}

/** From the index, since Temporal's own list has the firings that were not due and lacks triggered runs. */
async function lastRuns(gateway: Gateway, scheduleId: string): Promise<UnitRecord[]> {
  const prefix = runIdPrefix(scheduleId);
  const query = allOf(toQuery({}), `WorkflowId STARTS_WITH ${quote(prefix)}`);
  // With some to spare: a rerun has a row for each run, and SQLite ignores the case of a prefix.
  const { rows } = await rowPage(gateway, query, 4 * LAST_RUNS);
  const records = await Promise.all(rows.map((row) => toRecord(row, gateway.converter)));
  return records
    .sort((a, b) => b.createdAt.getTime() - a.createdAt.getTime())
    .filter(({ id }, index, all) => id.startsWith(prefix) && all.findIndex((run) => run.id === id) === index)
    .slice(0, LAST_RUNS);
}
