// Temporal's calendars know nothing of L, W or #, and join the two day fields with AND. But each of those
// depends only on the month, the weekday and whether the year is a leap year, so a few calendars say the same.

import { LAST_YEAR, monthLength } from './dates';
import type { CronExpression } from './expression';
import { sortedSet, span } from './field';

/** Matches an instant when every one of its fields does. */
export interface Calendar {
  seconds: number[];
  minutes: number[];
  hours: number[];
  daysOfMonth: number[];
  /** 0 is Sunday. */
  weekdays: number[];
  months: number[];
  /** Absent for every year. */
  years?: number[];
}

/** The calendar's date is this many days behind the local one. */
type DayShift = number;
type Times = Pick<Calendar, 'minutes' | 'hours'> & { shift: DayShift };
type Dates = Omit<Calendar, 'seconds' | 'minutes' | 'hours'>;

/** Temporal refuses earlier years. */
const FIRST_YEAR = 2000;
const [LEAP_YEAR, COMMON_YEAR] = [2000, 2001];
const MINUTES_A_DAY = 24 * 60;

/**
 * Calendars that match wherever the expression does on a clock that is ahead of theirs by one of `offsets`,
 * in minutes. With `[0]` they match exactly what the expression does.
 */
export function toCalendars(cron: CronExpression, offsets: readonly number[]): Calendar[] {
  return shiftedTimes(cron, offsets).flatMap(({ shift, ...times }) =>
    shiftedDates(cron, shift).map((dates) => ({ seconds: cron.seconds, ...times, ...dates })),
  );
}

function shiftedTimes(cron: CronExpression, offsets: readonly number[]): Times[] {
  const local = cron.hours.flatMap((hour) => cron.minutes.map((minute) => hour * 60 + minute));
  const times = sortedSet(offsets.flatMap((offset) => local.map((time) => time - offset))).map((time) => {
    const shift = -Math.floor(time / MINUTES_A_DAY);
    const ofDay = time + shift * MINUTES_A_DAY;
    return { shift, hours: [Math.floor(ofDay / 60)], minutes: [ofDay % 60] };
  });
  return merge(merge(times, 'minutes'), 'hours');
}

function shiftedDates(cron: CronExpression, shift: DayShift): Dates[] {
  const rows = [LEAP_YEAR, COMMON_YEAR].flatMap((year) =>
    span(1, 12).flatMap((month) =>
      span(0, 6).map((weekday) => ({
        daysOfMonth: span(1, 31).filter((day) => matchesShifted(cron, { year, month, day, weekday }, shift)),
        weekdays: [weekday],
        months: [month],
        kinds: [year],
      })),
    ),
  );
  const matching = rows.filter(({ daysOfMonth }) => daysOfMonth.length > 0);
  return merge(merge(merge(matching, 'weekdays'), 'kinds'), 'months')
    .map(({ kinds, ...dates }) => ({ ...dates, years: yearsOf(cron, kinds, shift) }))
    .filter(({ years }) => years?.length !== 0);
}

function matchesShifted(
  { months, days }: CronExpression,
  { year, month, day, weekday }: Record<'year' | 'month' | 'day' | 'weekday', number>,
  shift: DayShift,
): boolean {
  // A day that the month lacks never comes, and judging it in place lets short months share a calendar.
  const shifted =
    day > monthLength(year, month) ? undefined : new Date(Date.UTC(year, month - 1, day + shift));
  const localMonth = shifted ? shifted.getUTCMonth() + 1 : month;
  const local = {
    dayOfMonth: shifted?.getUTCDate() ?? day,
    weekday: (weekday + shift + 7) % 7,
    monthLength: monthLength(year, localMonth),
  };
  return months.includes(localMonth) && (days?.(local) ?? true);
}

/** `kinds` holds `LEAP_YEAR`, `COMMON_YEAR` or both. */
function yearsOf({ years }: CronExpression, kinds: number[], shift: DayShift): number[] | undefined {
  if (years === undefined && kinds.length === 2) return undefined;
  return span(FIRST_YEAR, LAST_YEAR).filter(
    (year) =>
      kinds.includes(year % 4 === 0 ? LEAP_YEAR : COMMON_YEAR) &&
      (years === undefined || years.includes(year) || years.includes(year + shift)),
  );
}

/** Joins the rows that differ in nothing but one list. */
function merge<Key extends string, Row extends Record<Key, number[]>>(rows: readonly Row[], key: Key): Row[] {
  const merged = new Map<string, Row>();
  for (const row of rows) {
    const rest = JSON.stringify({ ...row, [key]: undefined });
    merged.set(rest, { ...row, [key]: [...(merged.get(rest)?.[key] ?? []), ...row[key]] });
  }
  return [...merged.values()];
}
