import { matchers, runHandler } from 'execution-units/testing';
import { openSampleCrm } from './sample-crm';
import { welcomeAccount } from './welcome-account';

expect.extend(matchers);

test('emails the contacts that have an address', async () => {
  const run = await runHandler(welcomeAccount(await openSampleCrm()), { accountId: 1 });

  expect(run).toHaveSubmitted('SendEmail', { times: 1 });
  expect(run).toHaveSubmitted('SendEmail', { input: { to: 'buyer@one.example', subject: /Account 1/ } });
  expect(run).toHaveLogged({ level: 'warn', fields: { contactId: 2 } });
});

test('opens one task, however often it runs', async () => {
  const db = await openSampleCrm();
  await runHandler(welcomeAccount(db), { accountId: 1 });
  const again = await runHandler(welcomeAccount(db), { accountId: 1 });

  const tasks = await db.selectFrom('tasks').select('id').where('account_id', '=', 1).execute();
  expect(tasks).toHaveLength(1);
  expect(again).toHaveSucceeded({ taskId: tasks[0]!.id });
});

test('fails once for an unknown account', async () => {
  const run = await runHandler(welcomeAccount(await openSampleCrm()), { accountId: 99 });

  expect(run).toHaveFailed('There is no account 99');
  expect(run.attempts).toBe(1);
});
