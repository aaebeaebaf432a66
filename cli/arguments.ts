// Readers for the text of arguments. What the library checks for itself is passed on as it is.

import { InvalidArgumentError } from 'commander';
import { parseDuration, parseInstant } from '../src/duration';
import { ExecutionUnitsError } from '../src/errors';
import { decodeValue } from '../src/values';
import type { Json } from '../src/json';
import { parseJson } from '../src/json-text';
import { misuse } from './exit';

export function wholeNumber(min: number, max = Infinity): (text: string) => number {
  return (text) => {
    const value = /^\d{1,15}$/.test(text) ? Number(text) : NaN;
    if (value >= min && value <= max) return value;
    throw new InvalidArgumentError(
      `Give a whole number from ${min} ${max === Infinity ? 'up' : `to ${max}`}.`,
    );
  };
}

export const port = wholeNumber(0, 65_535);

/** A bare number is refused: the library would take it for milliseconds, and a person seldom means that. */
export function duration(text: string): number {
  const milliseconds = /^\s*0*[1-9]\d*\s*$/.test(text) ? undefined : attempt(() => parseDuration(text, ''));
  if (milliseconds !== undefined) return milliseconds;
  throw new InvalidArgumentError('Give a duration with its unit, such as 30s, 5m or 2d.');
}

/** A date, or a duration that counts from now: back with a `direction` of -1, or ahead with 1. */
export function instant(direction: 1 | -1): (text: string) => Date {
  return (text) => {
    const distance = text === 'now' ? 0 : attempt(() => duration(text));
    const date = attempt(() =>
      parseInstant(distance === undefined ? text : Date.now() + direction * distance, ''),
    );
    if (date) return date;
    const relative = `2h for two hours ${direction < 0 ? 'ago' : 'from now'}`;
    throw new InvalidArgumentError(
      `Give a time with its zone (2030-01-31T09:00Z), a day, "now", or ${relative}.`,
    );
  };
}

/** Choices with commas between them. The option may also be repeated. */
export function someOf<Choice extends string>(
  choices: readonly Choice[],
): (text: string, earlier?: Choice[]) => Choice[] {
  return (text, earlier = []) => {
    const chosen = text.split(',').map((word) => {
      const choice = choices.find((candidate) => candidate === word.trim().toLowerCase());
      if (choice !== undefined) return choice;
      throw new InvalidArgumentError(`Give one or more of ${choices.join(', ')}.`);
    });
    return [...earlier, ...chosen];
  };
}

function attempt<Value>(read: () => Value): Value | undefined {
  try {
    return read();
  } catch (error) {
    if (error instanceof ExecutionUnitsError || error instanceof InvalidArgumentError) return undefined;
    throw error;
  }
}

/** Reads JSON that is given in place, as `@file`, or as `@-` for standard input. `name` is for errors. */
export async function readJson(given: string | undefined, name: string): Promise<unknown> {
  if (given === undefined) return undefined;
  if (!given.startsWith('@')) return parseValue(given, name);
  const { readTextFile } = await import('./import/input-file.js');
  return parseValue(await readTextFile(given.slice(1)), name);
}

/** JSON, in which a Date or another rich value may be written in its stored form. */
export function parseValue(text: string, name: string): unknown {
  try {
    return decodeValue(parseJson(text) as Json);
  } catch (error) {
    const { message } = error as Error;
    if (error instanceof RangeError) throw misuse(`${name} cannot be taken as it is.`, `${message}.`);
    const hint = `Put it in single quotes, as in '{"id":"a1"}', or give @file.json.`;
    throw misuse(`${name} is not valid JSON: ${message}.`, hint);
  }
}
