import { closest, distance } from 'fastest-levenshtein';
import { invalidOption, preview, ValidationError } from './errors';
import { typeTag } from './objects';

const MAX_NAMES_LISTED = 40;

/** Refuses anything but an object with known keys. `owner` names what takes the options. */
export function rejectUnknownOptions(options: unknown, known: readonly string[], owner: string): void {
  if (typeTag(options) !== 'Object') throw invalidOption(owner, 'an object of options', options);
  const unknown = Object.keys(options as object).find((key) => !known.includes(key));
  if (unknown === undefined) return;
  throw new ValidationError('INVALID_OPTION', `${preview(unknown)} is not an option of ${owner}.`, {
    hint: suggestOption(unknown, known),
    path: unknown,
  });
}

export function suggestOption(unknown: string, known: readonly string[]): string {
  return known.length === 0 ? 'It takes no options.' : suggestName(unknown, known, 'options');
}

/** Names the nearest to a misspelt name. A far one would mislead, so then it lists them. `kind` is a plural. */
export function suggestName(unknown: string, known: readonly string[], kind: string): string {
  if (known.length === 0) return `There are no ${kind}.`;
  const nearest = closest(unknown, known);
  const isNear = distance(unknown.toLowerCase(), nearest.toLowerCase()) <= unknown.length / 2;
  if (isNear) return `Did you mean "${nearest}"?`;
  const more = known.length > MAX_NAMES_LISTED ? `, and ${known.length - MAX_NAMES_LISTED} more` : '';
  return `The ${kind} are: ${known.slice(0, MAX_NAMES_LISTED).join(', ')}${more}.`;
}

export function checkInteger(value: unknown, path: string, min: number, max = Infinity): number {
  if (typeof value === 'number' && Number.isSafeInteger(value) && value >= min && value <= max) return value;
  throw invalidOption(path, `a whole number from ${min} ${max === Infinity ? 'up' : `to ${max}`}`, value);
}

export function checkBoolean(value: unknown, path: string): boolean {
  if (typeof value === 'boolean') return value;
  throw invalidOption(path, 'true or false', value);
}

export function checkText(value: unknown, path: string): string {
  if (typeof value === 'string' && value !== '') return value;
  throw invalidOption(path, 'text that is not empty', value);
}

export function checkOneOf<Choice extends string>(
  value: unknown,
  path: string,
  choices: readonly Choice[],
): Choice {
  const choice = choices.find((candidate) => candidate === value);
  if (choice !== undefined) return choice;
  throw invalidOption(path, `one of ${choices.join(', ')}`, value);
}

/** Runs `check` on a value that was given, and lets `undefined` through. */
export function ifGiven<Value, Checked>(
  value: Value | undefined,
  check: (value: Value) => Checked,
): Checked | undefined {
  return value === undefined ? undefined : check(value);
}
