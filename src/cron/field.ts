import { preview, ValidationError } from '../errors';

/** One of the fields of a cron expression. */
export interface Field {
  label: string;
  min: number;
  max: number;
  /** Of the values from `min` up. The first three letters of a name are enough. */
  names?: readonly string[];
  /** Whether a range may run past `max` and start again, as `22-2` does. */
  wraps?: boolean;
  /** Added to a refusal, for a field whose numbers are easily mistaken. */
  note?: string;
}

export function fieldError(field: Pick<Field, 'label'>, text: string, hint: string): ValidationError {
  return new ValidationError(
    'INVALID_OPTION',
    `The ${field.label} field of "cron" cannot be ${preview(text)}.`,
    {
      hint,
      path: 'cron',
    },
  );
}

/** The whole numbers from `first` to `last`. */
export function span(first: number, last: number): number[] {
  return Array.from({ length: last - first + 1 }, (_, index) => first + index);
}

export function sortedSet(values: Iterable<number>): number[] {
  return [...new Set(values)].sort((left, right) => left - right);
}

/** Reads a list such as `1,5-10,20/5`, and gives its values in order. */
export function parseList(field: Field, text: string): number[] {
  return sortedSet(text.split(',').flatMap((item) => parseItem(field, item)));
}

/** Reads one item of a list: `*`, a value or a range, each with or without a step. */
export function parseItem(field: Field, item: string): number[] {
  const [, range = item, stepText] = /^([^/]*)\/(.*)$/.exec(item) ?? [];
  const step = stepText === undefined ? undefined : parseStep(field, item, stepText);
  const values = parseRange(field, range, step !== undefined);
  return values.filter((_, index) => index % (step ?? 1) === 0);
}

export function parseValue(field: Field, text: string): number {
  const word = text.toLowerCase();
  const named = field.names?.findIndex((name) => name === word || name.slice(0, 3) === word) ?? -1;
  if (named !== -1) return field.min + named;
  const value = /^\d+$/.test(text) ? Number(text) : NaN;
  if (value >= field.min && value <= field.max) return value;
  const name = field.names?.[1]?.slice(0, 3).toUpperCase();
  const choices = `a number from ${field.min} to ${field.max}${name ? ` or a name such as ${name}` : ''}`;
  throw fieldError(field, text, `Give ${choices}.${field.note ? ` ${field.note}` : ''}`);
}

function parseRange(field: Field, range: string, stepped: boolean): number[] {
  if (range === '*' || (range === '' && stepped)) return span(field.min, field.max);
  const [, firstText = range, lastText] = /^([^-]+)-(.+)$/.exec(range) ?? [];
  const first = parseValue(field, firstText);
  if (lastText === undefined) return span(first, stepped ? field.max : first);
  const last = parseValue(field, lastText);
  if (first <= last) return span(first, last);
  if (field.wraps) return [...span(first, field.max), ...span(field.min, last)];
  // Unix has two numbers for Sunday, and FRI-SUN means the later one.
  if (field.names?.length === field.max - field.min && last === field.min) return span(first, field.max);
  throw fieldError(field, range, 'Put the lower end first, or give two ranges with a comma between them.');
}

function parseStep(field: Field, item: string, text: string): number {
  const size = field.max - field.min + 1;
  const step = /^\d+$/.test(text) ? Number(text) : NaN;
  if (step >= 1 && step <= size) return step;
  throw fieldError(field, item, `Give a step from 1 to ${size}. For a longer interval, use "every".`);
}
