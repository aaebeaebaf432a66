import { type Field, fieldError, parseItem, parseValue } from './field';

/** All that the two day fields need to know of a date. */
export interface Day {
  dayOfMonth: number;
  /** 0 is Sunday. */
  weekday: number;
  monthLength: number;
}

export type DayRule = (day: Day) => boolean;

const [SUNDAY, SATURDAY] = [0, 6];

export const DAY_OF_MONTH: Field = { label: 'day of month', min: 1, max: 31 };

export function parseDaysOfMonth(field: Field, text: string): DayRule {
  return anyOf(text.split(',').map((item) => parseDayOfMonth(field, item)));
}

export function parseDaysOfWeek(field: Field, text: string): DayRule {
  return anyOf(text.split(',').map((item) => parseDayOfWeek(field, item)));
}

export function anyOf(rules: readonly DayRule[]): DayRule {
  return (day) => rules.some((rule) => rule(day));
}

/** Beside the usual forms: `L` and `L-3` count back from the last day, and `W` moves to the nearest weekday. */
function parseDayOfMonth(field: Field, item: string): DayRule {
  const [special, fixed, back = '0', moves] = /^(?:(\d+)(?=W)|L(?:-(\d+))?)(W)?$/i.exec(item) ?? [];
  if (special === undefined) {
    const days = parseItem(field, item);
    return ({ dayOfMonth }) => days.includes(dayOfMonth);
  }
  if (Number(back) > 30) throw fieldError(field, item, 'Count back at most 30 days from the last.');
  const date = fixed === undefined ? undefined : parseValue(field, fixed);
  return (day) => {
    const wanted = date ?? day.monthLength - Number(back);
    if (wanted < 1 || wanted > day.monthLength) return false;
    return day.dayOfMonth === (moves ? nearestWeekday(wanted, day) : wanted);
  };
}

/** The Monday to Friday nearest to a date, within the month of `known`. */
function nearestWeekday(date: number, known: Day): number {
  const weekday = (known.weekday + date - known.dayOfMonth + 35) % 7;
  if (weekday === SATURDAY) return date === 1 ? 3 : date - 1;
  if (weekday === SUNDAY) return date === known.monthLength ? date - 2 : date + 1;
  return date;
}

/** Beside the usual forms: `FRI#2` is a month's second Friday, `FRIL` its last, and `L` alone is Saturday. */
function parseDayOfWeek(field: Field, item: string): DayRule {
  if (/^L$/i.test(item)) return ({ weekday }) => weekday === SATURDAY;
  const [, name, nth] = /^(\w+)(?:L|#(.*))$/i.exec(item) ?? [];
  const values = name === undefined ? parseItem(field, item) : [parseValue(field, name)];
  const weekdays = values.map((value) => (value - field.min) % 7);
  if (nth !== undefined && !/^[1-5]$/.test(nth)) throw fieldError(field, item, 'After "#", give 1 to 5.');
  return ({ weekday, dayOfMonth, monthLength }) => {
    if (!weekdays.includes(weekday)) return false;
    if (name === undefined) return true;
    return nth === undefined ? dayOfMonth + 7 > monthLength : Math.ceil(dayOfMonth / 7) === Number(nth);
  };
}
