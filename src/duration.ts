import { invalidOption } from './errors';
import { typeTag } from './objects';

/** Milliseconds, or text such as `'5m'`, `'1h 30m'` or `'2 days'`. */
export type Duration = number | string;

/** A `Date`, milliseconds since 1970, or ISO 8601 text with a zone. */
export type Instant = Date | number | string;

const DAY = 86_400_000;

/** Temporal shortens longer timers without saying so. */
export const MAX_DURATION = 36_500 * DAY;

const UNITS: readonly [spelling: RegExp, milliseconds: number][] = [
  [/^(ms|millis(econds?)?)$/, 1],
  [/^(s|secs?|seconds?)$/, 1000],
  [/^(m|mins?|minutes?)$/, 60_000],
  [/^(h|hrs?|hours?)$/, 3_600_000],
  [/^(d|days?)$/, DAY],
  [/^(w|weeks?)$/, 7 * DAY],
];

/** Gives whole milliseconds. `path` names the option in the error. */
export function parseDuration(value: unknown, path: string): number {
  const milliseconds = typeof value === 'string' ? parseDurationText(value) : value;
  if (typeof milliseconds !== 'number' || !(milliseconds >= 0 && milliseconds <= MAX_DURATION)) {
    throw invalidOption(path, `milliseconds or text such as '30s', '5m' or '2d', from 0 to 100 years`, value);
  }
  return Math.ceil(milliseconds);
}

export function parsePositiveDuration(value: unknown, path: string): number {
  const milliseconds = parseDuration(value, path);
  if (milliseconds === 0) throw invalidOption(path, 'a duration above zero', value);
  return milliseconds;
}

function parseDurationText(text: string): number {
  const trimmed = text.trim();
  if (trimmed === '' || trimmed.length > 100) return NaN;
  if (/^\d+$/.test(trimmed)) return Number(trimmed);
  let total = 0;
  const rest = trimmed.replace(/(\d+(?:\.\d+)?) *([a-z]+) */giy, (_, amount: string, unit: string) => {
    // A capital M means months as often as minutes.
    const size = unit === 'M' ? undefined : UNITS.find(([spelling]) => spelling.test(unit.toLowerCase()));
    total += Number(amount) * (size?.[1] ?? NaN);
    return '';
  });
  return rest === '' ? Math.round(total) : NaN;
}

const ISO_INSTANT = /^(\d{4}-\d\d-\d\d)(?:[T ]\d\d:\d\d(?::\d\d(?:\.\d+)?)?(?:Z|[+-]\d\d:?\d\d))?$/;

/** A time of day without a zone is refused, since it would mean another moment on each machine. */
export function parseInstant(value: unknown, path: string): Date {
  const date = new Date(instantToMilliseconds(value));
  if (!(date.getTime() >= 0 && date.getTime() <= Date.now() + MAX_DURATION)) {
    throw invalidOption(
      path,
      `a Date, its milliseconds, or ISO text with a zone such as '2030-01-31T09:00:00Z', from 1970 to 100 years ahead`,
      value,
    );
  }
  return date;
}

/** NaN for what is no `Instant`. */
export function instantToMilliseconds(value: unknown): number {
  // A small number was meant as a duration or as seconds, and would silently be a time long past.
  if (typeof value === 'number') return value > 0 && value < 1e11 ? NaN : value;
  if (typeTag(value) === 'Date') return (value as Date).getTime();
  const day = typeof value === 'string' ? ISO_INSTANT.exec(value)?.[1] : undefined;
  // Date.parse reads 30 February as a day in March.
  const isRealDay = day !== undefined && new Date(day).getUTCDate() === Number(day.slice(-2));
  return isRealDay ? Date.parse(value as string) : NaN;
}

/** The largest unit that gives a whole number: `90000` is `90s`. */
export function formatDuration(milliseconds: number): string {
  const sizes = { d: DAY, h: 3_600_000, m: 60_000, s: 1000 };
  const whole = Object.entries(sizes).find(([, size]) => milliseconds >= size && milliseconds % size === 0);
  return whole ? `${milliseconds / whole[1]}${whole[0]}` : `${milliseconds}ms`;
}
