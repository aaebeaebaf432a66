import { CronExpressionParser } from 'cron-parser';
import fc from 'fast-check';
import { planFirings } from '../../../src/cron/firing';
import { previewRuns } from '../../../src/cron/timing';
import { ValidationError } from '../../../src/errors';
import * as any from './arbitraries';

const DAY = 86_400_000;

function expectSameAsCronParser({ cron, timeZone, from }, theirs = cron) {
  const expected = CronExpressionParser.parse(theirs, { tz: timeZone, currentDate: new Date(from) }).take(6);
  expect(previewRuns({ cron, timeZone, from, count: 6 })).toEqual(expected.map((date) => date.toDate()));
}

describe('previews agree with cron-parser', () => {
  const place = any.zoneAndInstant(any.PLAIN_ZONES);

  test('for Unix expressions', () => {
    fc.assert(
      fc.property(any.unixCron, place, (cron, where) => expectSameAsCronParser({ cron, ...where })),
      any.runs(200),
    );
  });

  test('for Quartz expressions, whose weekdays are one higher', () => {
    const lastWeekday = fc.integer({ min: 1, max: 7 }).map((day) => [`? * ${day}L`, `* * ${day - 1}L`]);
    const weekdays = fc
      .uniqueArray(fc.integer({ min: 1, max: 7 }), { minLength: 1 })
      .map((days) => [`? * ${days.join()}`, `* * ${days.map((day) => day - 1).join()}`]);
    const alike = fc.oneof(
      any.weekdayOfMonth.map((day) => `? * ${day}`),
      fc.oneof(fc.constant('L'), any.field(1, 31)).map((day) => `${day} * ?`),
    );
    const days = fc.oneof(
      lastWeekday,
      weekdays,
      alike.map((fields) => [fields, fields]),
    );
    const time = fc
      .tuple(any.field(0, 59), any.field(0, 59), any.field(0, 23))
      .map((parts) => parts.join(' '));
    fc.assert(
      fc.property(time, days, place, (at, [ours, theirs], where) =>
        expectSameAsCronParser({ cron: `${at} ${ours}`, ...where }, `${at} ${theirs}`),
      ),
      any.runs(100),
    );
  });

  // From inside the changed hour, cron-parser repeats or drops that day's run, so these start the day before.
  test('for daily and hourly times, across a clock change', () => {
    const hour = fc.constantFrom('0', '1', '2', '3', '4', '23', '*');
    const minute = fc.integer({ min: 0, max: 59 });
    fc.assert(
      fc.property(minute, hour, any.zoneAndInstant(any.CHANGING_ZONES), (m, h, { timeZone, from }) =>
        expectSameAsCronParser({ cron: `${m} ${h} * * *`, timeZone, from: from - (h === '*' ? 0 : DAY / 2) }),
      ),
      any.runs(200),
    );
  });
});

describe('around a clock change', () => {
  const place = any.zoneAndInstant([...any.CHANGING_ZONES, ...any.ODD_ZONES]);

  test('a daily time runs once a day', () => {
    const hour = fc.constantFrom(0, 1, 2, 3, 4, 22, 23);
    fc.assert(
      fc.property(fc.integer({ min: 0, max: 59 }), hour, place, (m, h, { timeZone, from }) => {
        const runs = previewRuns({ cron: `${m} ${h} * * *`, timeZone, from: from - 2 * DAY, count: 7 });
        const days = runs.map((run) => Math.round((run.getTime() - runs[0]!.getTime()) / DAY));
        expect(days).toEqual([0, 1, 2, 3, 4, 5, 6]);
      }),
      any.runs(300),
    );
  });

  test('a preview is the same in one piece as run by run', () => {
    fc.assert(
      fc.property(any.quartzCron, place, (cron, { timeZone, from }) => {
        const runs = previewRuns({ cron, timeZone, from, count: 8 });
        const starts = [from, ...runs].slice(0, runs.length);
        expect(starts.flatMap((start) => previewRuns({ cron, timeZone, from: start, count: 1 }))).toEqual(
          runs,
        );
      }),
      any.runs(100),
    );
  });
});

test('a mangled expression is refused by name, or can be previewed and translated', () => {
  const piece = fc.oneof(
    fc.constantFrom(
      ...Array.from('*?/,-#LW 0179'),
      '',
      '31',
      '60',
      'MON',
      'feb',
      '1e1',
      '٣',
      '\0',
      '__proto__',
    ),
    fc.string({ unit: 'binary', maxLength: 2 }),
  );
  const edits = fc.array(fc.tuple(fc.nat(), fc.nat(2), piece), { minLength: 1, maxLength: 3 });
  const outcomes = new Set();
  fc.assert(
    fc.property(fc.oneof(any.unixCron, any.quartzCron), edits, (valid, changes) => {
      const cron = changes.reduce((text, [position, cut, insert]) => {
        const at = position % (text.length + 1);
        return text.slice(0, at) + insert + text.slice(at + cut);
      }, valid);
      let runs;
      try {
        runs = previewRuns({ cron, from: any.YEAR_2030, count: 3 }).map(Number);
      } catch (error) {
        expect(error).toBeInstanceOf(ValidationError);
        expect((error as Error).message).toMatch(/^The [a-z ]+ field of "cron"|^"cron" has \d+ field/);
        outcomes.add('refused');
        return;
      }
      outcomes.add('accepted');
      expect(runs.every((run, index) => run > (runs[index - 1] ?? any.YEAR_2030))).toBe(true);
      if (runs.length > 0) expect(planFirings(cron, 'UTC', any.YEAR_2030).calendars).not.toEqual([]);
    }),
    any.runs(1000),
  );
  expect(outcomes.size).toBe(2);
});
