import { checkInteger, ifGiven, rejectUnknownOptions } from '../checks';
import { parseDuration, parseInstant } from '../duration';
import { invalidOption, ValidationError } from '../errors';
import type { PreviewOptions, ScheduleTiming } from '../schedules-api';
import { SECOND } from './dates';
import { parseCron } from './expression';
import { span } from './field';
import { cronInstants } from './instants';
import { checkTimeZone, zoneNamed } from './zone';

/** A checked timing, as it is stored. `every` is in milliseconds. */
export type Timing = { cron: string; timeZone: string } | { every: number };

export const TIMING_OPTIONS = ['cron', 'every', 'timeZone'] as const;

const DEFAULT_PREVIEW_COUNT = 5;
const MAX_PREVIEW_COUNT = 1000;

export function checkTiming({ cron, every, timeZone = 'UTC' }: ScheduleTiming): Timing {
  if ((cron === undefined) === (every === undefined)) {
    const problem = cron === undefined ? 'neither "cron" nor "every"' : 'both "cron" and "every"';
    throw new ValidationError('INVALID_OPTION', `The schedule has ${problem}.`, {
      hint: `Give one of them, such as cron: '0 9 * * MON-FRI' or every: '15m'.`,
      path: 'cron',
    });
  }
  const zone = checkTimeZone(timeZone);
  if (cron !== undefined) {
    parseCron(cron);
    return { cron, timeZone: zone };
  }
  if (zone !== 'UTC')
    throw invalidOption('timeZone', 'it only with "cron", since "every" counts in UTC', zone);
  const interval = parseDuration(every, 'every');
  if (interval === 0 || interval % SECOND !== 0)
    throw invalidOption('every', `whole seconds, from '1s' up`, every);
  return { every: interval };
}

export function nextRuns(timing: Timing, after: number, count = DEFAULT_PREVIEW_COUNT): Date[] {
  const instants =
    'cron' in timing
      ? cronInstants(parseCron(timing.cron), zoneNamed(timing.timeZone), after, count)
      : span(1, count).map((step) => (Math.floor(after / timing.every) + step) * timing.every);
  return instants.map((instant) => new Date(instant));
}

export function previewRuns(options: PreviewOptions): Date[] {
  rejectUnknownOptions(options, [...TIMING_OPTIONS, 'from', 'count'], 'preview');
  return nextRuns(
    checkTiming(options),
    ifGiven(options.from, (from) => parseInstant(from, 'from').getTime()) ?? Date.now(),
    ifGiven(options.count, (count) => checkInteger(count, 'count', 1, MAX_PREVIEW_COUNT)),
  );
}
