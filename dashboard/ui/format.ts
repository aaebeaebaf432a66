const numbers = new Intl.NumberFormat('en');
const moments = new Intl.DateTimeFormat(undefined, { dateStyle: 'medium', timeStyle: 'medium' });

export const formatNumber = (number: number): string => numbers.format(number);

export const formatMoment = (moment: string | number): string => moments.format(new Date(moment));

export const plural = (count: number, noun: string): string =>
  `${formatNumber(count)} ${noun}${count === 1 ? '' : 's'}`;

export const capitalise = (text: string): string => text.charAt(0).toUpperCase() + text.slice(1);

const SPANS = [
  ['d', 86_400_000],
  ['h', 3_600_000],
  ['min', 60_000],
  ['s', 1000],
] as const;

const spanOf = (milliseconds: number): readonly [string, number] =>
  SPANS.find(([, size]) => milliseconds >= size) ?? ['ms', 1];

export function formatSpan(milliseconds: number): string {
  const [unit, size] = spanOf(milliseconds);
  const amount = milliseconds / size;
  return `${Number(amount.toFixed(amount < 10 ? 1 : 0))} ${unit}`;
}

export function formatRelative(moment: string, now: number): string {
  const ahead = Date.parse(moment) - now;
  if (Math.abs(ahead) < 2000) return 'just now';
  const [unit, size] = spanOf(Math.abs(ahead));
  const span = `${Math.round(Math.abs(ahead) / size)} ${unit}`;
  return ahead > 0 ? `in ${span}` : `${span} ago`;
}

/** A unit's name without the UUID that ends it. */
export function shortName({ name }: { name: string }): string {
  return name.replace(/_[\da-f]{8}(-[\da-f]{4}){3}-[\da-f]{12}$/, '');
}

/** The value of a `datetime-local` input for a moment. */
export function toLocalInput(moment: string | number): string {
  const date = new Date(moment);
  return Number.isNaN(date.getTime())
    ? ''
    : new Date(date.getTime() - date.getTimezoneOffset() * 60_000).toISOString().slice(0, 16);
}

/** A value on one line, for a cell of a table. */
export function formatCell(value: unknown): string {
  if (value == null) return '';
  if (typeof value === 'string') return value;
  const { $rich, value: inner } = value as { $rich?: unknown; value?: unknown };
  if ($rich === 'Date' && typeof inner === 'string') return formatMoment(inner);
  return $rich === 'BigInt' || $rich === 'omitted' ? String(inner) : JSON.stringify(value);
}
