import type { temporal } from '@temporalio/proto';
import type { Calendar } from '../src/cron/calendars';
import { sortedSet } from '../src/cron/field';
import { type FiringFilter, planFirings } from '../src/cron/firing';
import type { Timing } from '../src/cron/timing';
import { fromMilliseconds } from './wire';

type ScheduleSpec = temporal.api.schedule.v1.IScheduleSpec;
type Range = Record<'start' | 'end' | 'step', number>;

/** When Temporal is to fire, and the filter that its firings need, if any. */
export function toScheduleSpec(timing: Timing, now: number): { spec: ScheduleSpec; filter?: FiringFilter } {
  if ('every' in timing) return { spec: { interval: [{ interval: fromMilliseconds(timing.every) }] } };
  const { calendars, timeZone, filter } = planFirings(timing.cron, timing.timeZone, now);
  return { spec: { structuredCalendar: calendars.map(toCalendarSpec), timezoneName: timeZone }, filter };
}

function toCalendarSpec(calendar: Calendar): temporal.api.schedule.v1.IStructuredCalendarSpec {
  return {
    second: toRanges(calendar.seconds),
    minute: toRanges(calendar.minutes),
    hour: toRanges(calendar.hours),
    dayOfMonth: toRanges(calendar.daysOfMonth),
    dayOfWeek: toRanges(calendar.weekdays),
    month: toRanges(calendar.months),
    year: toRanges(calendar.years ?? []),
  };
}

/** Joins evenly spaced values, so that the Web UI shows `0-45/15` and not each of them. */
function toRanges(values: readonly number[]): Range[] {
  const ranges: Range[] = [];
  for (const value of sortedSet(values)) {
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
