import { previewRuns } from '../../../src/cron/timing';
import { LimitError, ValidationError } from '../../../src/errors';

const instants = (options) => previewRuns(options).map((date) => date.toISOString().replace(':00.000Z', ''));
const dates = (cron, from, count) => instants({ cron, from, count }).map((instant) => instant.slice(0, 10));

function refusal(options) {
  try {
    previewRuns(options);
  } catch (error) {
    return error as ValidationError;
  }
  throw new Error('It was accepted.');
}

describe('days', () => {
  // 1 June 2030 is a Saturday, and 30 June a Sunday.
  test.each([
    ['0 9 13 * FRI', ['2030-06-07', '2030-06-13', '2030-06-14']],
    ['0 9 * * 1', ['2030-06-03', '2030-06-10']],
    ['0 9 * * 7', ['2030-06-02', '2030-06-09']],
    ['0 9 * * fri-sun', ['2030-06-01', '2030-06-02', '2030-06-07']],
    ['0 9 1 jul,December *', ['2030-07-01', '2030-12-01']],
    ['0 9 29 2 *', ['2032-02-29', '2036-02-29']],
    ['@monthly', ['2030-07-01', '2030-08-01']],
    [' 0\t9  * * *\r\n', ['2030-06-01', '2030-06-02']],
    ['0 0 9 ? * 1', ['2030-06-02', '2030-06-09']],
    ['0 0 9 ? * L', ['2030-06-01', '2030-06-08']],
    ['0 0 9 ? * SAT-MON', ['2030-06-01', '2030-06-02', '2030-06-03', '2030-06-08']],
    ['0 0 9 ? * 6#3', ['2030-06-21', '2030-07-19']],
    ['0 0 9 ? * MON#5', ['2030-07-29', '2030-09-30']],
    ['0 0 9 ? * 6L', ['2030-06-28', '2030-07-26']],
    ['0 0 9 L * ?', ['2030-06-30', '2030-07-31']],
    ['0 0 9 L 2 ?', ['2031-02-28', '2032-02-29']],
    ['0 0 9 L-2 * ?', ['2030-06-28', '2030-07-29']],
    ['0 0 9 LW * ?', ['2030-06-28', '2030-07-31', '2030-08-30']],
    ['0 0 9 1W * ?', ['2030-06-03', '2030-07-01', '2030-08-01', '2030-09-02']],
    ['0 0 9 15W * ?', ['2030-06-14', '2030-07-15', '2030-08-15', '2030-09-16']],
    ['0 0 9 30W * ?', ['2030-06-28', '2030-07-30']],
    ['0 0 9 31W * ?', ['2030-07-31', '2030-08-30', '2030-10-31']],
    ['0 0 9 10/10 * ?', ['2030-06-10', '2030-06-20', '2030-06-30', '2030-07-10']],
    ['0 0 9 1 NOV-FEB/2 ?', ['2030-11-01', '2031-01-01', '2031-11-01']],
    ['0 0 9 1 1 ? 2031/4', ['2031-01-01', '2035-01-01']],
  ])('%j runs on %j', (cron, expected) => {
    expect(dates(cron, '2030-06-01', expected.length)).toEqual(expected);
  });

  test.each(['0 0 2 * * *', '0 0 2 * * ?', '0 0 2 * * ? *'])('%s is daily at 02:00', (cron) => {
    expect(instants({ cron, from: '2030-06-01', count: 2 })).toEqual([
      '2030-06-01T02:00',
      '2030-06-02T02:00',
    ]);
  });

  test('a preview leaves out its start, and ends with the last year', () => {
    expect(dates('0 0 0 1 1 ? 2030-2031', '2030-01-01', 5)).toEqual(['2031-01-01']);
  });
});

describe('clock changes', () => {
  test.each([
    ['30 2 * * *', 'America/New_York', '2030-03-09', ['03-09T07:30', '03-10T07:30', '03-11T06:30']],
    ['30 1 * * *', 'America/New_York', '2030-11-02', ['11-02T05:30', '11-03T05:30', '11-04T06:30']],
    ['30 2 * * *', 'Europe/Berlin', '2030-10-26', ['10-26T00:30', '10-27T00:30', '10-28T01:30']],
    ['30 2,3 * * *', 'Europe/Berlin', '2030-03-31', ['03-31T01:30', '04-01T00:30']],
    ['0 0 * * *', 'America/Santiago', '2030-09-07', ['09-07T04:00', '09-08T04:00', '09-09T03:00']],
    ['15 2 * * *', 'Australia/Lord_Howe', '2030-10-04', ['10-04T15:45', '10-05T15:45', '10-06T15:15']],
    ['30 * * * *', 'Europe/Berlin', '2030-10-27', ['10-27T00:30', '10-27T01:30', '10-27T02:30']],
    ['30 * * * *', 'Europe/Berlin', '2030-03-31', ['03-31T00:30', '03-31T01:30', '03-31T02:30']],
  ])('%s in %s from %s', (cron, timeZone, from, expected) => {
    const found = instants({ cron, timeZone, from, count: expected.length });
    expect(found).toEqual(expected.map((instant) => `2030-${instant}`));
  });

  test('a time that has run is not due again in the repeated hour', () => {
    const options = { cron: '30 1 * * *', timeZone: 'America/New_York', count: 1 };
    expect(instants({ ...options, from: '2030-11-03T06:00:00Z' })).toEqual(['2030-11-04T06:30']);
  });
});

test('an interval is counted from 1970', () => {
  expect(instants({ every: '15m', from: '2030-06-01T09:15:00Z', count: 2 })).toEqual([
    '2030-06-01T09:30',
    '2030-06-01T09:45',
  ]);
});

test('a preview gives the next five by default', () => {
  const before = Date.now();
  const runs = previewRuns({ cron: '* * * * *' });
  expect(runs).toHaveLength(5);
  expect(runs[0]!.getTime()).toBeGreaterThan(before);
  expect(runs[0]!.getTime()).toBeLessThanOrEqual(Date.now() + 60_000);
});

describe('refusals', () => {
  test.each([
    ['60 * * * *', 'minute field of "cron" cannot be "60"'],
    ['*/90 * * * *', 'use "every"'],
    ['*/0 * * * *', 'minute field'],
    ['1,,2 * * * *', 'minute field'],
    ['-1 * * * *', 'minute field'],
    ['1.5 * * * *', 'minute field'],
    ['? * * * *', 'minute field'],
    ['0 24 * * *', 'hour field'],
    ['0 22-2 * * *', 'lower end first'],
    ['0 0 0 * *', 'day of month field'],
    ['0 0 30 2 *', 'None of the months'],
    ['0 0 * 13 *', 'month field of "cron" cannot be "13"'],
    ['0 0 * * 8', 'day of week field'],
    ['0 0 * * MOON', 'day of week field'],
    ['61 0 0 * * ?', 'second field'],
    ['0 0 0 ? * 0', 'Sunday is 1'],
    ['0 0 0 1 * MON', 'put "?" in the other'],
    ['0 0 0 ? * ?', 'is "?" too'],
    ['0 0 0 ? * 2#6', 'give 1 to 5'],
    ['0 0 0 32W * ?', 'day of month field'],
    ['0 0 0 1-5W * ?', 'day of month field'],
    ['0 0 0 W * ?', 'day of month field'],
    ['0 0 0 L-31 * ?', 'at most 30'],
    ['0 0 0 * * ? 2100', 'year field'],
    ['0 9 * *', 'has 4 fields'],
    ['0 9 * * * * * *', 'has 8 fields'],
    ['@reboot', 'has 1 field.'],
    [' ', 'has 0 fields'],
    [5, 'Give text'],
  ])('%j: %s', (cron, message) => {
    const error = refusal({ cron });
    expect(error).toBeInstanceOf(ValidationError);
    expect(error).toMatchObject({ path: 'cron', message: expect.stringContaining(message) });
  });

  test.each([
    [{}, 'cron'],
    [{ cron: '@daily', every: '1d' }, 'cron'],
    [{ every: '1500ms' }, 'every'],
    [{ every: 0 }, 'every'],
    [{ every: '1d', timeZone: 'Europe/Berlin' }, 'timeZone'],
    [{ cron: '@daily', timeZone: 'Europe/Berln' }, 'timeZone'],
    [{ cron: '@daily', timeZone: 'BST' }, 'timeZone'],
    [{ cron: '@daily', timeZone: '+02:00' }, 'timeZone'],
    [{ cron: '@daily', timezone: 'UTC' }, 'timezone'],
    [{ cron: '@daily', count: 1001 }, 'count'],
    [{ cron: '@daily', from: 'tomorrow' }, 'from'],
  ])('%j is refused at %s', (options, path) => {
    expect(refusal(options).path).toBe(path);
  });

  test('an expression has at most 1,000 characters', () => {
    expect(refusal({ cron: `${'1,'.repeat(500)}1 * * * *` })).toBeInstanceOf(LimitError);
  });
});
