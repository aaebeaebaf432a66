import { DAY, LAST_YEAR, startOfDay } from './dates';
import { type CronExpression, matchesDate, runsEveryHour, timesOfDay } from './expression';
import { sortedSet } from './field';
import { type ClockChange, clockChanges, type Zone } from './zone';

/** The next instants at which an expression is due. There are fewer than `count` if it comes to an end. */
export function cronInstants(cron: CronExpression, zone: Zone, after: number, count: number): number[] {
  const found = new Set<number>();
  const earliestWall = after + Math.min(zone(after - DAY), zone(after + DAY));
  let lastWall = Infinity;
  for (const { wall, change } of wallTimes(cron, zone, earliestWall)) {
    if (wall > lastWall) break;
    for (const instant of instantsOf(wall, change, runsEveryHour(cron))) {
      if (instant > after) found.add(instant);
    }
    // Around a clock change a later wall time may be an earlier instant, by up to the size of the change.
    if (found.size >= count) lastWall = Math.min(lastWall, wall + Math.abs(change.after - change.before));
  }
  return sortedSet(found).slice(0, count);
}

/** The wall times that match, in order, each with the clock change that bears on its day. */
function* wallTimes(
  cron: CronExpression,
  zone: Zone,
  earliest: number,
): Generator<{ wall: number; change: ClockChange }> {
  const times = timesOfDay(cron);
  const end = Date.UTC((cron.years?.at(-1) ?? LAST_YEAR) + 1, 0);
  for (let day = startOfDay(earliest); day < end; day += DAY) {
    if (cron.years?.includes(new Date(day).getUTCFullYear()) === false || !matchesDate(cron, day)) continue;
    const [change = steady(zone(day))] = clockChanges(zone, day - DAY, day + 2 * DAY);
    for (const time of times) {
      if (day + time >= earliest) yield { wall: day + time, change };
    }
  }
}

function steady(offset: number): ClockChange {
  return { at: Infinity, before: offset, after: offset };
}

function instantsOf(wall: number, { at, before, after }: ClockChange, keepsPace: boolean): number[] {
  const [byOldClock, byNewClock] = [wall - before, wall - after];
  const shown = [...(byOldClock < at ? [byOldClock] : []), ...(byNewClock >= at ? [byNewClock] : [])];
  // A time that is shown twice runs the first time. One that is skipped runs when the old clock would show it.
  return keepsPace ? shown : [shown[0] ?? byOldClock];
}
