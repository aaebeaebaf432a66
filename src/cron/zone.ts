import { invalidOption } from '../errors';
import { DAY, SECOND } from './dates';

/** How many milliseconds a zone's clocks are ahead of UTC at an instant. */
export type Zone = (instant: number) => number;

/** The offset is `before` until the instant `at`, and `after` from then on. */
export interface ClockChange {
  at: number;
  before: number;
  after: number;
}

/** No zone changes its clocks twice within this time. */
const SCAN_STEP = 5 * DAY;

export function checkTimeZone(value: unknown): string {
  // Intl also takes abbreviations, and reads BST as Bangladesh.
  if (typeof value === 'string' && /^(UTC|GMT|[\w+-]{1,30}(\/[\w+-]{1,30}){1,2})$/i.test(value)) {
    const known = knownName(value);
    // Intl swaps some current names for older ones, which Temporal's server may lack.
    if (known !== undefined) return known.toLowerCase() === value.toLowerCase() ? known : value;
  }
  throw invalidOption('timeZone', `an IANA name such as 'Europe/Berlin' or 'UTC'`, value);
}

function knownName(timeZone: string): string | undefined {
  try {
    return new Intl.DateTimeFormat('en-US', { timeZone }).resolvedOptions().timeZone;
  } catch {
    return undefined;
  }
}

export function zoneNamed(timeZone: string): Zone {
  const formatter = new Intl.DateTimeFormat('en-US', { timeZone, timeZoneName: 'longOffset' });
  return (instant) => {
    const [, sign, hours = 0, minutes = 0, seconds = 0] =
      /GMT([+-])(\d\d):(\d\d)(?::(\d\d))?$/.exec(formatter.format(instant)) ?? [];
    const size = ((Number(hours) * 60 + Number(minutes)) * 60 + Number(seconds)) * SECOND;
    return sign === '-' ? -size : size;
  };
}

/** The clock changes between two instants, in order. */
export function clockChanges(zone: Zone, from: number, until: number): ClockChange[] {
  const changes: ClockChange[] = [];
  let before = zone(from);
  for (let start = from; start < until; start += SCAN_STEP) {
    const end = Math.min(start + SCAN_STEP, until);
    const after = zone(end);
    if (after !== before) changes.push({ at: momentOfChange(zone, start, end), before, after });
    before = after;
  }
  return changes;
}

function momentOfChange(zone: Zone, start: number, end: number): number {
  const before = zone(start);
  let [early, late] = [Math.floor(start / SECOND), Math.ceil(end / SECOND)];
  while (late - early > 1) {
    const middle = Math.floor((early + late) / 2);
    if (zone(middle * SECOND) === before) early = middle;
    else late = middle;
  }
  return late * SECOND;
}
