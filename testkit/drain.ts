import { AssertionError } from 'node:assert';
import { setTimeout as sleep } from 'node:timers/promises';
import { mapConcurrently } from '../client/concurrently';
import { getDetails } from '../client/details';
import type { ClientInternals } from '../client/internals';
import { type HistoryEvent, isRunning, toMilliseconds } from '../client/wire';
import { formatDuration } from '../src/duration';
import type { UnitDetails } from '../src/record';
import type { Ledger, OpenRun } from './ledger';
import type { Clock } from './servers';

const POLL_INTERVAL = 25;
const CONCURRENT_READS = 8;
const MAX_LISTED = 20;

/** What an unfinished unit is doing. */
interface Standing {
  id: string;
  unit: UnitDetails | undefined;
  /** Whether a worker has a task of it, or is about to. */
  isBusy: boolean;
  /** When its next timer or retry is due. */
  wakesAt: number;
  /** The ids of the children that it has not yet seen end. */
  children: string[];
}

/** Waits until no unit will move by itself: by `deadline` on a real clock, or ever on one that can be moved. */
export async function drain(
  client: ClientInternals,
  ledger: Ledger,
  clock: Clock | undefined,
  timeout: number,
): Promise<void> {
  const deadline = Date.now() + timeout;
  let stride = 1000;
  let lastRest: string | undefined;
  while (true) {
    const runs = await ledger.openRuns();
    const standings = await mapConcurrently(runs, CONCURRENT_READS, (run) => standingOf(client, run));
    const moving = stillMoving(standings, clock ? Infinity : deadline);
    // Units are read one after another, so only two readings that agree show that all stood still at once.
    const state = JSON.stringify([ledger.size, runs.map(({ runId, events }) => [runId, events.length])]);
    const isSettled = state === lastRest;
    lastRest = moving.some(({ isBusy }) => isBusy) ? undefined : state;
    if (moving.length === 0 && isSettled) return;
    if (moving.length > 0 && Date.now() > deadline) throw notDrained(moving, timeout);
    if (clock && isSettled && lastRest) {
      const wait = Math.min(...moving.map(({ wakesAt }) => wakesAt)) - (await clock.now());
      // A rate limit keeps its timer to itself, so the clock moves towards it in growing strides.
      const isBlind = moving.some(({ unit }) => unit?.phase?.includes('rate limit'));
      stride = isBlind ? 2 * stride : 1000;
      const step = Math.min(wait, isBlind ? stride : Infinity);
      if (step > 0 && step < Infinity) await clock.advance(step);
    }
    if (moving.length > 0) await sleep(POLL_INTERVAL);
  }
}

/** Leaves out the units that are held or due after `horizon`, and the parents that only wait for such units. */
function stillMoving(standings: Standing[], horizon: number): Standing[] {
  const byId = new Map(standings.map((standing) => [standing.id, standing]));
  const isParked = (standing: Standing | undefined): boolean => {
    if (!standing?.unit || standing.isBusy) return false;
    const { unit, children } = standing;
    if (unit.status === 'held') return true;
    if (unit.status === 'scheduled' && Number(unit.skipUntil) > horizon) return true;
    return children.length > 0 && children.every((id) => isParked(byId.get(id)));
  };
  return standings.filter((standing) => !isParked(standing));
}

async function standingOf(client: ClientInternals, run: OpenRun): Promise<Standing> {
  const { workflowId: id, runId, events } = run;
  const [unit, description] = await Promise.all([
    getDetails(client, id),
    client.gateway.describe({ workflowId: id, runId }),
  ]);
  const activities = description?.pendingActivities ?? [];
  const backingOff = activities.filter((activity) => !isRunning(activity) && (activity.attempt ?? 1) > 1);
  const retries = backingOff.map(
    (one) => toMilliseconds(one.nextAttemptScheduleTime ?? one.scheduledTime) ?? 0,
  );
  const lastTask = events.findLast(
    (event) => event.workflowTaskScheduledEventAttributes ?? event.workflowTaskCompletedEventAttributes,
  );
  return {
    id,
    unit,
    isBusy: !lastTask?.workflowTaskCompletedEventAttributes || backingOff.length < activities.length,
    wakesAt: Math.min(...retries, ...timersOf(events)),
    children: (description?.pendingChildren ?? []).map(({ workflowId }) => workflowId ?? ''),
  };
}

function timersOf(events: readonly HistoryEvent[]): number[] {
  const due = new Map<unknown, number>();
  for (const event of events) {
    const started = event.timerStartedEventAttributes;
    const length = toMilliseconds(started?.startToFireTimeout);
    if (length !== undefined) due.set(started?.timerId, (toMilliseconds(event.eventTime) ?? 0) + length + 1);
    due.delete((event.timerFiredEventAttributes ?? event.timerCanceledEventAttributes)?.timerId);
  }
  return [...due.values()];
}

function notDrained(moving: Standing[], timeout: number): AssertionError {
  const lines = moving.slice(0, MAX_LISTED).map(({ id, unit }) => {
    const facts = [unit?.phase ?? unit?.status, unit?.error && `last error: ${unit.error.message}`];
    return `  - ${unit?.handler ?? 'a unit'} (${id}): ${facts.filter(Boolean).join('; ')}`;
  });
  const heading = `${moving.length} unit(s) had not finished after ${formatDuration(timeout)}:`;
  const hint = 'Give drain a longer "timeout", or start the kit with "skipTime" to pass over long waits.';
  return new AssertionError({ message: [heading, ...lines, hint].join('\n') });
}
