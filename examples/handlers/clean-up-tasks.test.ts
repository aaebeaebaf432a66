import { matchers, runHandler } from 'execution-units/testing';
import { cleanUpTasks, retentionDays } from './clean-up-tasks';
import { openSampleCrm } from './sample-crm';

expect.extend(matchers);

const task = (status: 'open' | 'done', daysOld: number) => ({
  account_id: 1,
  subject: `${status} for ${daysOld} days`,
  status,
  created_at: new Date(Date.now() - daysOld * 86_400_000).toISOString(),
});

test.each([
  [{}, 1201, ['open for 400 days', 'done for 30 days']],
  [{ [retentionDays.key]: 7 }, 1202, ['open for 400 days']],
])('with the settings %j it deletes %i tasks', async (settings, deleted, kept) => {
  const db = await openSampleCrm();
  const old = Array.from({ length: 1200 }, () => task('done', 100));
  await db
    .insertInto('tasks')
    .values([...old, task('open', 400), task('done', 30)])
    .execute();

  expect(await runHandler(cleanUpTasks(db), undefined, { settings })).toHaveSucceeded({ deleted });
  const left = await db.selectFrom('tasks').select('subject').orderBy('id').execute();
  expect(left.map(({ subject }) => subject)).toEqual(kept);
});
