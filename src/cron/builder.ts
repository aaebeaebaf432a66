import { checkInteger, checkOneOf, rejectUnknownOptions } from '../checks';
import { invalidOption } from '../errors';
import { isPlainObject } from '../objects';
import { WEEKDAYS } from './dates';

export type Weekday = (typeof WEEKDAYS)[number];

/** On the 24-hour clock, such as `'07:30'`. */
export type TimeOfDay = `${number}:${number}`;

/** A date from 1 to 31, which months that lack it pass over; the last day; or such as the second Friday. */
export type DayOfMonth = number | 'last' | { nth: 1 | 2 | 3 | 4 | 5 | 'last'; weekday: Weekday };

/** Writes the `cron` of a schedule, for those who would rather not. */
export const Cron = {
  hourly(minute = 0): string {
    return `${checkInteger(minute, 'minute', 0, 59)} * * * *`;
  },

  daily(at: TimeOfDay): string {
    return `${timeFields(at)} * * *`;
  },

  /** Monday to Friday. */
  weekdays(at: TimeOfDay): string {
    return `${timeFields(at)} * * MON-FRI`;
  },

  weekly(on: Weekday | readonly Weekday[], at: TimeOfDay): string {
    const days = [on].flat();
    if (days.length === 0) throw invalidOption('weekday', 'at least one day', on);
    return `${timeFields(at)} * * ${days.map(weekdayName).join(',')}`;
  },

  monthly(on: DayOfMonth, at: TimeOfDay): string {
    return `0 ${timeFields(at)} ${quartzDayFields(on)}`;
  },
} as const;

function timeFields(at: unknown): string {
  const [, hour, minute] = (typeof at === 'string' ? /^([01]?\d|2[0-3]):([0-5]\d)$/.exec(at) : null) ?? [];
  if (hour === undefined) throw invalidOption('at', `a time from '00:00' to '23:59'`, at);
  return `${Number(minute)} ${Number(hour)}`;
}

function weekdayName(day: unknown): string {
  return checkOneOf(day, 'weekday', WEEKDAYS).slice(0, 3).toUpperCase();
}

function quartzDayFields(on: unknown): string {
  if (on === 'last') return 'L * ?';
  if (!isPlainObject(on)) return `${checkInteger(on, 'day', 1, 31)} * ?`;
  rejectUnknownOptions(on, ['nth', 'weekday'], 'a day of the month');
  return `? * ${weekdayName(on.weekday)}${on.nth === 'last' ? 'L' : `#${checkInteger(on.nth, 'nth', 1, 5)}`}`;
}
