import { ValidationError } from '../errors';
import { checkLength } from '../limits';
import { LAST_YEAR, monthLength, MONTHS, WEEKDAYS } from './dates';
import { anyOf, DAY_OF_MONTH, type DayRule, parseDaysOfMonth, parseDaysOfWeek } from './days';
import { type Field, fieldError, parseList, span } from './field';

/** A cron expression, read. Each list is in order. */
export interface CronExpression {
  seconds: number[];
  minutes: number[];
  hours: number[];
  /** Absent for every day. */
  days?: DayRule;
  months: number[];
  /** Absent for every year. */
  years?: number[];
}

const MAX_EXPRESSION_LENGTH = 1000;
const LEAP_YEAR = 2000;

const MACROS = new Map([
  ['@yearly', '0 0 1 1 *'],
  ['@annually', '0 0 1 1 *'],
  ['@monthly', '0 0 1 * *'],
  ['@weekly', '0 0 * * 0'],
  ['@daily', '0 0 * * *'],
  ['@midnight', '0 0 * * *'],
  ['@hourly', '0 * * * *'],
]);

const YEAR: Field = { label: 'year', min: 1970, max: LAST_YEAR };
const UNIX_WEEKDAY: Field = { label: 'day of week', min: 0, max: 7, names: WEEKDAYS };
const QUARTZ_WEEKDAY: Field = {
  ...UNIX_WEEKDAY,
  min: 1,
  wraps: true,
  note: 'With six or seven fields, seconds come first and Sunday is 1.',
};

/** Five fields are read as Unix cron, six or seven as Quartz. */
export function parseCron(expression: unknown): CronExpression {
  const text = checkLength(expression, 'cron', MAX_EXPRESSION_LENGTH).trim();
  const given = (MACROS.get(text.toLowerCase()) ?? text).split(/\s+/).filter(Boolean);
  if (given.length < 5 || given.length > 7) throw wrongFieldCount(given.length);
  const quartz = given.length > 5;
  const [second = '', minute = '', hour = '', dayOfMonth = '', month = '', dayOfWeek = '', year = '*'] =
    quartz ? given : ['0', ...given];
  const cron: CronExpression = {
    seconds: parseList({ label: 'second', min: 0, max: 59, wraps: quartz }, second),
    minutes: parseList({ label: 'minute', min: 0, max: 59, wraps: quartz }, minute),
    hours: parseList({ label: 'hour', min: 0, max: 23, wraps: quartz }, hour),
    days: parseDays(dayOfMonth, dayOfWeek, quartz),
    months: parseList({ label: 'month', min: 1, max: 12, names: MONTHS, wraps: quartz }, month),
    years: year === '*' ? undefined : parseList(YEAR, year),
  };
  if (!hasSomeDay(cron))
    throw fieldError(DAY_OF_MONTH, dayOfMonth, 'None of the months given has such a day.');
  return cron;
}

/** Whether the expression runs on the date of a wall time, leaving its years aside. */
export function matchesDate({ months, days }: CronExpression, wall: number): boolean {
  const date = new Date(wall);
  const month = date.getUTCMonth() + 1;
  if (!months.includes(month)) return false;
  const length = monthLength(date.getUTCFullYear(), month);
  return days?.({ dayOfMonth: date.getUTCDate(), weekday: date.getUTCDay(), monthLength: length }) ?? true;
}

/** Milliseconds after midnight, in order. */
export function timesOfDay({ hours, minutes, seconds }: CronExpression): number[] {
  return hours.flatMap((hour) =>
    minutes.flatMap((minute) => seconds.map((second) => ((hour * 60 + minute) * 60 + second) * 1000)),
  );
}

/** Such an expression keeps its pace through a clock change. Any other runs once for each local time. */
export function runsEveryHour(cron: CronExpression): boolean {
  return cron.hours.length === 24;
}

function parseDays(dayOfMonth: string, dayOfWeek: string, quartz: boolean): DayRule | undefined {
  const isOpen = (text: string): boolean => text === '*' || text === '?';
  const weekday = quartz ? QUARTZ_WEEKDAY : UNIX_WEEKDAY;
  const rules = [
    ...(isOpen(dayOfMonth) ? [] : [parseDaysOfMonth({ ...DAY_OF_MONTH, wraps: quartz }, dayOfMonth)]),
    ...(isOpen(dayOfWeek) ? [] : [parseDaysOfWeek(weekday, dayOfWeek)]),
  ];
  if (quartz && rules.length === 2) {
    throw fieldError(
      weekday,
      dayOfWeek,
      'Quartz takes a day of month or a day of week: put "?" in the other.',
    );
  }
  if (dayOfMonth === '?' && dayOfWeek === '?') {
    throw fieldError(
      weekday,
      dayOfWeek,
      'The day of month is "?" too. For every day, put "*" in one of them.',
    );
  }
  return rules.length === 0 ? undefined : anyOf(rules);
}

function hasSomeDay({ months, days }: CronExpression): boolean {
  if (days === undefined) return true;
  return months.some((month) => {
    const length = monthLength(LEAP_YEAR, month);
    return span(1, length).some((dayOfMonth) =>
      span(0, 6).some((weekday) => days({ dayOfMonth, weekday, monthLength: length })),
    );
  });
}

function wrongFieldCount(count: number): ValidationError {
  return new ValidationError('INVALID_OPTION', `"cron" has ${count} ${count === 1 ? 'field' : 'fields'}.`, {
    hint: 'Give five (minute, hour, day of month, month, day of week), or for Quartz put seconds first and, if you like, a year last.',
    path: 'cron',
  });
}
