import { Cron } from '../../../src/cron/builder';
import { previewRuns } from '../../../src/cron/timing';

test.each([
  [Cron.hourly(15), '06-01T00:15', '06-01T01:15'],
  [Cron.daily('7:05'), '06-01T07:05', '06-02T07:05'],
  [Cron.weekdays('18:30'), '06-03T18:30', '06-04T18:30'],
  [Cron.weekly('sunday', '09:00'), '06-02T09:00', '06-09T09:00'],
  [Cron.weekly(['thursday', 'monday'], '09:00'), '06-03T09:00', '06-06T09:00'],
  [Cron.monthly(15, '02:00'), '06-15T02:00', '07-15T02:00'],
  [Cron.monthly('last', '23:59'), '06-30T23:59', '07-31T23:59'],
  [Cron.monthly({ nth: 2, weekday: 'tuesday' }, '09:00'), '06-11T09:00', '07-09T09:00'],
  [Cron.monthly({ nth: 'last', weekday: 'friday' }, '09:00'), '06-28T09:00', '07-26T09:00'],
])('%s runs at %s and %s', (cron, ...expected) => {
  const runs = previewRuns({ cron, from: '2030-06-01', count: 2 });
  expect(runs).toEqual(expected.map((time) => new Date(`2030-${time}Z`)));
});

test.each([
  ['minute', () => Cron.hourly(60)],
  ['at', () => Cron.daily('24:00')],
  // @ts-expect-error A time has a colon.
  ['at', () => Cron.daily('9am')],
  // @ts-expect-error A weekday is written in full.
  ['weekday', () => Cron.weekly('mon', '09:00')],
  ['weekday', () => Cron.weekly([], '09:00')],
  ['day', () => Cron.monthly(32, '09:00')],
  // @ts-expect-error No month has six.
  ['nth', () => Cron.monthly({ nth: 6, weekday: 'monday' }, '09:00')],
])('a wrong "%s" is refused', (path, build) => {
  expect(build).toThrow(`"${path}" cannot be`);
});
