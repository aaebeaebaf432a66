import { DAYS_OF_WEEK, MONTHS, type CalendarSpec, type Range, type ScheduleSpec } from '@temporalio/client';
import type { Calendar } from '../src/cron/calendars';
import { type FiringFilter, planFirings } from '../src/cron/firing';
import type { Timing } from '../src/cron/timing';

/** When Temporal is to fire, and the filter that its firings need, if any. */
export function toScheduleSpec(timing: Timing, now: number): { spec: ScheduleSpec; filter?: FiringFilter } {
  if ('every' in timing) return { spec: { intervals: [{ every: timing.every }] } };
  const { calendars, timeZone, filter } = planFirings(timing.cron, timing.timeZone, now);
  return { spec: { calendars: calendars.map(toCalendarSpec), timezone: timeZone }, filter };
}

function toCalendarSpec(calendar: Calendar): CalendarSpec {
  return {
    second: toRanges(calendar.seconds),
    minute: toRanges(calendar.minutes),
    hour: toRanges(calendar.hours),
    dayOfMonth: toRanges(calendar.daysOfMonth),
    dayOfWeek: DAYS_OF_WEEK.filter((_, index) => calendar.weekdays.includes(index)),
    month: MONTHS.filter((_, index) => calendar.months.includes(index + 1)),
    year: calendar.years && toRanges(calendar.years),
  };
}

/** Joins evenly spaced values, so that the Web UI shows `0-45/15` and not each of them. */
function toRanges(values: readonly number[]): Range<number>[] {
  const ranges: Required<Range<number>>[] = [];
  for (const value of values) {
    const last = ranges.at(-1);
    if (last && (last.start === last.end || value - last.end === last.step)) {
      last.step = value - last.end;
      last.end = value;
    } else {
      ranges.push({ start: value, end: value, step: 1 });
    }
  }
  return ranges;
}
