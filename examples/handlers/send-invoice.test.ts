import { createHttpClient } from 'execution-units/http';
import { type HttpMock, matchers, runHandler, startHttpMock, startTestKit } from 'execution-units/testing';
import { openSampleCrm } from './sample-crm';
import { sendInvoice } from './send-invoice';

expect.extend(matchers);

let partner: HttpMock;

beforeEach(async () => {
  partner = await startHttpMock();
});
afterEach(() => partner.stop());

async function setUp() {
  const db = await openSampleCrm();
  return { db, handlers: sendInvoice(db, createHttpClient({ baseUrl: partner.url })) };
}

test('rides out an outage, with one key throughout', async () => {
  partner.on(
    { method: 'POST', path: '/invoices', body: { amount: 1200 } },
    { drop: true },
    { status: 503 },
    { status: 429, headers: { 'retry-after': '900' } },
    { json: { number: 'INV-7' } },
  );
  const [send] = (await setUp()).handlers;
  const run = await runHandler(send, { opportunityId: 1 });

  expect(run).toHaveSucceeded({ invoice: 'INV-7' });
  expect(run.waits).toEqual([30_000, 60_000, 900_000]);
  const [key, ...repeats] = partner.calls.map((call) => call.headers['idempotency-key']);
  expect(key).toBeDefined();
  expect(repeats).toEqual([key, key, key]);
});

test('opens a task after three hours of failures', async () => {
  partner.on('POST /invoices', { status: 503 });
  const { db, handlers } = await setUp();
  const kit = await startTestKit({ handlers, skipTime: true });
  try {
    await kit.client.executeAsync('SendInvoice', { opportunityId: 1 });
    await kit.drain();
  } finally {
    await kit.stop();
  }

  expect(partner.calls).toHaveLength(10);
  const tasks = await db.selectFrom('tasks').select('subject').where('account_id', '=', 1).execute();
  expect(tasks).toEqual([{ subject: expect.stringMatching(/^Invoice "Licences" by hand: .* 503/) }]);
});
