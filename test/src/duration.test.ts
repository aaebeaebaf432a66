import fc from 'fast-check';
import { formatDuration, MAX_DURATION, parseDuration, parseInstant } from '../../src/duration';
import { ValidationError } from '../../src/errors';

test.each([
  [250, 250],
  [0.2, 1],
  ['250', 250],
  ['5m', 300_000],
  ['1.1s', 1100],
  [' 1h 30min ', 5_400_000],
  ['2 Days', 172_800_000],
  ['400d', 34_560_000_000],
])('%j is %d ms', (given, milliseconds) => {
  expect(parseDuration(given, 'delay')).toBe(milliseconds);
});

test.each([
  -1,
  NaN,
  Infinity,
  '',
  'soon',
  '-5m',
  '1M',
  '1 month',
  '5m later',
  '1,5h',
  '101 years',
  '40000d',
  null,
  new Date(),
])('%p is refused, naming the option', (given) =>
  expect(() => parseDuration(given, 'delay')).toThrow('"delay" cannot be'),
);

test('a formatted duration reads back', () => {
  const any = fc.integer({ min: 0, max: MAX_DURATION });
  fc.assert(
    fc.property(any, (milliseconds) => parseDuration(formatDuration(milliseconds), 'd') === milliseconds),
    { seed: 1 },
  );
});

test('any text gives a duration within bounds, or a clear error', () => {
  const text = fc.oneof(
    fc.string({ unit: fc.constantFrom(...'0123456789. -+emshdw'.split('')) }),
    fc.string({ unit: 'binary', maxLength: 300 }),
  );
  const isAnswered = (given: string) => {
    try {
      const milliseconds = parseDuration(given, 'd');
      return Number.isInteger(milliseconds) && milliseconds >= 0 && milliseconds <= MAX_DURATION;
    } catch (error) {
      return error instanceof ValidationError;
    }
  };
  fc.assert(fc.property(text, isAnswered), { seed: 2, numRuns: 5000 });
});

test('an instant needs a zone, and a day that exists', () => {
  expect(parseInstant('2030-01-31T10:00+01:00', 'when')).toEqual(new Date('2030-01-31T09:00:00Z'));
  for (const given of [
    '2030-01-31T10:00',
    '2030-02-30',
    '01/02/2030',
    new Date(NaN),
    '9999-01-01',
    true,
    60_000,
    1_900_000_000,
  ]) {
    expect(() => parseInstant(given, 'when')).toThrow('"when" cannot be');
  }
});
