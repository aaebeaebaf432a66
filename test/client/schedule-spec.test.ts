import { randomUUID } from 'node:crypto';
import { Connection } from '@temporalio/client';
import fc from 'fast-check';
import { toScheduleSpec } from '../../client/schedule-spec';
import { fromMilliseconds, toMilliseconds } from '../../client/wire';
import { dueFrom } from '../../src/cron/firing';
import { checkTiming, nextRuns } from '../../src/cron/timing';
import { clockChanges, zoneNamed } from '../../src/cron/zone';
import * as any from '../src/cron/arbitraries';
import { useTemporal } from '../support/temporal';

const DAY = 86_400_000;

const { address, namespace } = useTemporal();
let connection: Connection;

beforeAll(async () => {
  connection = await Connection.connect({ address });
});

afterAll(() => connection.close());

/** What the server says that it will fire after `from` and up to `until`. */
async function firings(spec, from, until) {
  const { workflowService } = connection;
  const about = { namespace, scheduleId: randomUUID() };
  const startWorkflow = {
    workflowId: 'never',
    workflowType: { name: 'Never' },
    taskQueue: { name: 'nowhere' },
  };
  const schedule = { spec, action: { startWorkflow }, state: { paused: true } };
  await workflowService.createSchedule({ ...about, requestId: randomUUID(), schedule });
  const range = { startTime: fromMilliseconds(from), endTime: fromMilliseconds(until) };
  const { startTime } = await workflowService.listScheduleMatchingTimes({ ...about, ...range });
  return startTime.map((time) => toMilliseconds(time)!);
}

async function expectServerToAgree({ from, count = 12, ...options }) {
  const timing = checkTiming(options);
  const previewed = nextRuns(timing, from, count);
  const { spec, filter } = toScheduleSpec(timing, any.YEAR_2030);
  const until = previewed.length === count ? previewed.at(-1)!.getTime() : Date.UTC(2100, 0) - 1;
  const due = (await firings(spec, from, until)).filter((at) => !filter || dueFrom(filter, at) === at);
  expect(due.map((at) => new Date(at))).toEqual(previewed);
}

describe('after the filter, the server fires exactly what a preview gives', () => {
  test.each([
    ['without clock changes', any.PLAIN_ZONES, 15],
    ['with the usual clock changes', any.CHANGING_ZONES, 25],
    ['with odd clock changes', any.ODD_ZONES, 20],
  ])('in zones %s', async (_, zones, count) => {
    const cron = fc.oneof({ arbitrary: any.quartzCron, weight: 3 }, { arbitrary: any.unixCron, weight: 1 });
    await fc.assert(
      fc.asyncProperty(cron, any.zoneAndInstant(zones), (text, where) =>
        expectServerToAgree({ cron: text, ...where }),
      ),
      any.runs(count),
    );
  });

  test('for intervals', async () => {
    await fc.assert(
      fc.asyncProperty(fc.integer({ min: 1, max: 1_000_000 }), any.anyInstant, (seconds, from) =>
        expectServerToAgree({ every: seconds * 1000, from }),
      ),
      any.runs(5),
    );
  });

  test.each([
    ['0 0 0 L * ?', 'Europe/Berlin', 60],
    ['0 30 2 LW * ?', 'Europe/Berlin', 60],
    ['0 0 0 1 1,3 ? 2032', 'Africa/Cairo', 5],
    ['0 30 23 L 2,12 ? 2031-2032', 'America/Santiago', 5],
    ['0 0 12 29 2 ?', 'UTC', 30],
  ])('for %s in %s, over the ends of months and years', (cron, timeZone, count) =>
    expectServerToAgree({ cron, timeZone, count, from: any.YEAR_2030 }),
  );
});

// Each of these is why `meetsChange` sends an expression round Temporal's own reading of the zone.
test.each([
  ['drops a skipped time', '30 2 * * *', 'America/New_York', 0],
  ['repeats a repeated time', '30 1 * * *', 'America/New_York', 1],
  ['repeats the hour before that', '30 1 * * *', 'Europe/Berlin', 1],
  ['loses most of a repeated hour', '*/20 * * * *', 'Europe/Berlin', 1],
  ['mistakes the weekday of a change at midnight', '0 9 * * SUN', 'America/Santiago', 1],
])('left to itself the server %s, but not as the library sets it up', async (_, cron, timeZone, nth) => {
  const from = clockChanges(zoneNamed(timeZone), any.YEAR_2030, Date.UTC(2031, 0))[nth]!.at - DAY / 12;
  const previewed = nextRuns({ cron, timeZone }, from, 12).map(Number);
  const unaided = await firings({ cronString: [cron], timezoneName: timeZone }, from, previewed.at(-1));
  expect(unaided).not.toEqual(previewed);
  await expectServerToAgree({ cron, timeZone, from });
});

test.each([
  ['0 9 * * MON-FRI', 'Europe/Berlin'],
  ['0 0 * * *', 'America/New_York'],
  ['0 3 * * *', 'Europe/Berlin'],
  ['30 2 * * MON-FRI', 'America/New_York'],
  ['*/10 * * * *', 'Europe/Berlin'],
  ['0 0 2 LW * ?', 'Asia/Tokyo'],
])('%s in %s needs no filter', (cron, timeZone) => {
  expect(toScheduleSpec({ cron, timeZone }, any.YEAR_2030).filter).toBeUndefined();
});
