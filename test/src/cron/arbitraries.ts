import fc from 'fast-check';
import { clockChanges, zoneNamed } from '../../../src/cron/zone';

const HOUR = 3_600_000;

/** FUZZ_SEED and FUZZ_SCALE give other and more cases than those of every run. */
export function runs(count) {
  const { FUZZ_SEED = 1, FUZZ_SCALE = 1 } = process.env;
  return { seed: Number(FUZZ_SEED), numRuns: count * Number(FUZZ_SCALE) };
}

export const PLAIN_ZONES = ['UTC', 'Asia/Tokyo', 'Asia/Kathmandu', 'America/Phoenix', 'Pacific/Kiritimati'];
export const CHANGING_ZONES = ['America/New_York', 'Europe/Berlin', 'Europe/London', 'Australia/Adelaide'];
/** Changes at midnight, of half an hour, of two hours, at 02:45, and by the lunar calendar. */
export const ODD_ZONES = [
  'America/Santiago',
  'America/Havana',
  'America/Nuuk',
  'Africa/Cairo',
  'Atlantic/Azores',
  'Australia/Lord_Howe',
  'Antarctica/Troll',
  'Pacific/Chatham',
  'Africa/Casablanca',
  'America/St_Johns',
];

const between = (min, max) => fc.integer({ min, max });

/** A field in the forms that all dialects share. Its items never overlap, which cron-parser would refuse. */
export function field(min, max) {
  const range = fc.uniqueArray(between(min, max), { minLength: 2, maxLength: 2 }).map((ends) => {
    return `${Math.min(...ends)}-${Math.max(...ends)}`;
  });
  const step = between(2, Math.ceil((max - min) / 2));
  return fc.oneof(
    fc.constant('*'),
    fc.uniqueArray(between(min, max), { minLength: 1, maxLength: 3 }).map(String),
    range,
    fc.tuple(fc.oneof(fc.constant('*'), range), step).map((parts) => parts.join('/')),
  );
}

const often = (text, other) => fc.oneof(fc.constant(text), other);
const joined = (...fields: fc.Arbitrary<string>[]) => fc.tuple(...fields).map((parts) => parts.join(' '));

export const weekdayName = fc.constantFrom('SUN', 'MON', 'TUE', 'WED', 'THU', 'FRI', 'SAT');
export const weekdayOfMonth = fc
  .tuple(weekdayName, fc.constantFrom('#1', '#2', '#3', '#4', '#5'))
  .map((parts) => parts.join(''));

export const unixCron = joined(
  field(0, 59),
  field(0, 23),
  often('*', field(1, 28)),
  often('*', field(1, 12)),
  often('*', field(0, 6)),
);

/** Every Quartz form, with a leaning to the hours and days on which clocks change. */
export const quartzCron = joined(
  often('0', between(0, 59).map(String)),
  fc.oneof(between(0, 59).map(String), fc.constantFrom('*/20', '0,30')),
  fc.oneof(fc.constantFrom('0', '1', '2', '3', '23', '22-2', '*'), field(0, 23)),
  fc.oneof(
    fc.constant('* * ?'),
    joined(field(1, 28), often('*', field(1, 12)), fc.constant('?')),
    joined(fc.constantFrom('L', 'L-2', 'LW', 'L-3W', '1W', '15W', '30W', '31', '1,L'), fc.constant('* ?')),
    joined(fc.constant('? *'), fc.oneof(field(1, 7), weekdayOfMonth, fc.constantFrom('1L', '7L', 'FRI-MON'))),
  ),
  often('', fc.constantFrom('*', '2031-2033', '2030/2')),
);

export const YEAR_2030 = Date.UTC(2030, 0);
export const anyInstant = between(YEAR_2030, Date.UTC(2034, 0));

/** An instant in the two days before one of the zone's clock changes, or just after it. */
export function nearChange(timeZone) {
  const changes = clockChanges(zoneNamed(timeZone), YEAR_2030, Date.UTC(2034, 0));
  if (changes.length === 0) return anyInstant;
  return fc
    .tuple(fc.constantFrom(...changes), fc.oneof(between(-48 * HOUR, 0), between(-2 * HOUR, 2 * HOUR)))
    .map(([{ at }, distance]) => at + distance);
}

export function zoneAndInstant(zones) {
  return fc.oneof(
    ...zones.map((timeZone) => fc.record({ timeZone: fc.constant(timeZone), from: nearChange(timeZone) })),
  ) as fc.Arbitrary<{ timeZone: string; from: number }>;
}
