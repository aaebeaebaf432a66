import { invalidOption, preview } from '../../src/errors';
import { type DateOrder, DayReader } from './days';
import { plainCharacters } from './numbers';
import { type Notes, Refusal } from './raw';

const DAY = 86_400_000;
const LONGEST_DATE = 100;

const TIME_OF_DAY = new RegExp(
  String.raw`(?:(?<=\d)T|,? (?:at )?)(?<hour>\d\d?):(?<minute>[0-5]\d)(?::(?<second>[0-5]\d)(?:[.,](?<fraction>\d+))?)?` +
    String.raw` ?(?:(?<half>[ap])\.?m\.?)? ?(?<utc>Z|UTC|GMT)?(?<offset>[+-](?:[01]\d|2[0-3])(?::?[0-5]\d)?)?$`,
  'i',
);

interface Moment {
  day: string;
  /** Milliseconds since midnight, by the clock on the wall. */
  time: number;
  /** Milliseconds ahead of UTC, where the text names them. */
  offset?: number;
}

/** Reads days and instants. It never uses this machine's time zone, which the file knows nothing of. */
export class DateReader {
  private readonly days: DayReader;
  private readonly zone: Intl.DateTimeFormat | undefined;

  constructor({ dateOrder, timeZone }: { dateOrder?: DateOrder; timeZone?: string }, notes: Notes) {
    this.days = new DayReader(dateOrder, notes);
    this.zone = timeZone === undefined ? undefined : zoneNamed(timeZone);
  }

  /** Gives `2030-01-31`. A time of midnight, which spreadsheets add, is passed over. */
  readDay(text: string, column: string): string {
    const { day, time } = this.read(text, column);
    if (time !== 0) throw new Refusal(`${preview(text)} has a time of day, and the field takes only a date.`);
    return day;
  }

  /** A day alone is its midnight, in UTC unless a time zone was given. */
  readInstant(text: string, column: string): Date {
    const { day, time, offset } = this.read(text, column);
    const wallClock = Date.parse(day) + time;
    if (offset !== undefined) return new Date(wallClock - offset);
    if (this.zone) return inZone(wallClock, this.zone, text);
    if (time === 0) return new Date(wallClock);
    throw new Refusal(`${preview(text)} names no time zone. Give --time-zone, such as UTC or Europe/Berlin.`);
  }

  private read(written: string, column: string): Moment {
    const text = plainCharacters(written);
    if (text.length > LONGEST_DATE) throw new Refusal(`${preview(text)} is not a date.`);
    const match = TIME_OF_DAY.exec(text);
    const day = this.days.read(text.slice(0, match?.index), column);
    if (!match) return { day, time: 0 };
    const { hour, minute, second = '0', fraction = '', half, utc, offset } = match.groups ?? {};
    if (Number(hour) > (half ? 12 : 23)) throw new Refusal(`${preview(text)} has no such hour.`);
    const hours = half ? (Number(hour) % 12) + (half.toLowerCase() === 'p' ? 12 : 0) : Number(hour);
    const seconds = (hours * 60 + Number(minute)) * 60 + Number(second);
    const time = seconds * 1000 + Number(fraction.slice(0, 3).padEnd(3, '0'));
    return { day, time, offset: (utc ?? offset) ? offsetIn(offset ?? '') : undefined };
  }
}

function zoneNamed(timeZone: string): Intl.DateTimeFormat {
  try {
    return new Intl.DateTimeFormat('en-US', { timeZone, timeZoneName: 'longOffset' });
  } catch {
    throw invalidOption('--time-zone', 'an IANA name such as UTC or Europe/Berlin', timeZone);
  }
}

/** Of text that ends like `+05:30`. Without that ending it is UTC. */
function offsetIn(text: string): number {
  const [, sign, hours = 0, minutes = 0, seconds = 0] = /([+-])(\d\d):?(\d\d)?(?::(\d\d))?$/.exec(text) ?? [];
  return (sign === '-' ? -1000 : 1000) * ((Number(hours) * 60 + Number(minutes)) * 60 + Number(seconds));
}

function inZone(wallClock: number, zone: Intl.DateTimeFormat, text: string): Date {
  const offsetAt = (instant: number): number => offsetIn(zone.format(instant));
  const nearby = new Set([offsetAt(wallClock - DAY), offsetAt(wallClock + DAY)]);
  const [offset, another] = [...nearby].filter((candidate) => offsetAt(wallClock - candidate) === candidate);
  if (offset !== undefined && another === undefined) return new Date(wallClock - offset);
  const fault = offset === undefined ? 'does not exist' : 'comes twice';
  throw new Refusal(
    `${preview(text)} ${fault} in ${zone.resolvedOptions().timeZone}, as the clocks change. Add its offset, such as +01:00.`,
  );
}
