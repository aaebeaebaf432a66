import { createHttpClient } from 'execution-units/http';
import { matchers, startHttpMock, startTestKit } from 'execution-units/testing';
import { openSampleCrm } from './sample-crm';
import { syncAccounts } from './sync-accounts';

expect.extend(matchers);

test('pushes every live account, and repeats only the chunk that failed', async () => {
  const db = await openSampleCrm();
  const more = Array.from({ length: 248 }, (_, index) => ({ name: `Account ${index + 3}` }));
  await db
    .insertInto('accounts')
    .values([...more, { name: 'Closed', deleted_at: '2024-01-01' }])
    .execute();
  const partner = (await startHttpMock()).on('PUT /accounts', { status: 502 }, { status: 204 });
  const kit = await startTestKit({ handlers: syncAccounts(db, createHttpClient({ baseUrl: partner.url })) });
  try {
    expect(await kit.client.execute('SyncAccounts')).toHaveSucceeded({
      items: 250,
      chunks: 3,
      failedChunks: 0,
    });
    expect(await kit.submitted()).toHaveSubmitted('PushAccounts', { times: 3 });

    const accepted = partner.calls.slice(1).flatMap((call) => call.body as { id: number }[]);
    expect(accepted.map(({ id }) => id).sort((a, b) => a - b)).toEqual(
      Array.from({ length: 250 }, (_, i) => i + 1),
    );
  } finally {
    await Promise.all([kit.stop(), partner.stop()]);
  }
});
