// Temporal drops a local time that a clock change skips. Around one that is repeated it fires twice, late, or at
// a time that was never asked for, depending on the zone. So an expression that meets a clock change is given
// to it in UTC, once for each of the zone's offsets, and the firings that are not due are filtered out.

import { type Calendar, toCalendars } from './calendars';
import { DAY, HOUR, MINUTE, startOfDay } from './dates';
import { type CronExpression, matchesDate, parseCron, runsEveryHour, timesOfDay } from './expression';
import { sortedSet } from './field';
import { cronInstants } from './instants';
import { type ClockChange, clockChanges, type Zone, zoneNamed } from './zone';

/** When Temporal is to fire. */
export interface FiringPlan {
  calendars: Calendar[];
  /** The zone in which Temporal reads the calendars. */
  timeZone: string;
  /** Present where some of the firings are not due. */
  filter?: FiringFilter;
}

/** All that is needed to tell which firings are due. It is stored with the schedule. */
export interface FiringFilter {
  cron: string;
  timeZone: string;
  /** The offsets from UTC for which Temporal fires, in minutes. */
  offsets: number[];
}

/** In 28 years, each date falls on each weekday. */
const YEARS_AHEAD = 28;

export function planFirings(expression: string, timeZone: string, now: number): FiringPlan {
  const cron = parseCron(expression);
  const year = new Date(now).getUTCFullYear();
  const changes = clockChanges(zoneNamed(timeZone), Date.UTC(year, 0), Date.UTC(year + YEARS_AHEAD + 1, 0));
  if (!changes.some((change) => meetsChange(cron, change)))
    return { calendars: toCalendars(cron, [0]), timeZone };

  const offsets = sortedSet(changes.flatMap(({ before, after }) => [before / MINUTE, after / MINUTE]));
  const everyDay = !cron.days && cron.months.length === 12 && !cron.years;
  const wholeHours = changes.every(({ before, after }) => (after - before) % HOUR === 0);
  const allDue = runsEveryHour(cron) && everyDay && wholeHours;
  const filter = allDue ? undefined : { cron: expression, timeZone, offsets };
  return { calendars: toCalendars(cron, offsets), timeZone: 'UTC', filter };
}

/** The first instant from a firing on at which a run is due: the firing itself, if that is due. */
export function dueFrom(filter: FiringFilter, firing: number): number | undefined {
  const cron = parseCron(filter.cron);
  const times = timesOfDay(cron);
  const byCalendar = filter.offsets.some((offset) => times.includes((firing + offset * MINUTE) % DAY));
  // Any other firing was triggered by hand, as from Temporal's Web UI.
  return byCalendar ? cronInstants(cron, zoneWithin(filter), firing - 1, 1)[0] : firing;
}

/** Should the zone take an offset for which Temporal does not fire, a run at the nearest one beats none. */
function zoneWithin({ timeZone, offsets }: FiringFilter): Zone {
  const zone = zoneNamed(timeZone);
  return (instant) => {
    const actual = zone(instant);
    return offsets
      .map((offset) => offset * MINUTE)
      .reduce((best, offset) => (Math.abs(offset - actual) < Math.abs(best - actual) ? offset : best));
  };
}

function meetsChange(cron: CronExpression, { at, before, after }: ClockChange): boolean {
  const start = at + Math.min(before, after);
  const hour = (start - startOfDay(start)) / HOUR;
  // Temporal counts on a change of one hour, on the hour, and mistakes the weekday of one at midnight.
  if (Math.abs(after - before) !== HOUR || !Number.isInteger(hour) || hour < 1 || hour > 22) return true;
  // East of Greenwich it also repeats the hour before the one that is repeated.
  const hours = before > after && before > 0 ? [hour - 1, hour] : [hour];
  return matchesDate(cron, start) && hours.some((affected) => cron.hours.includes(affected));
}
