import { createHttpClient } from 'execution-units/http';
import { type HttpMock, matchers, runHandler, startHttpMock } from 'execution-units/testing';
import { enrichAccount } from './enrich-account';
import { openSampleCrm } from './sample-crm';

expect.extend(matchers);

let partner: HttpMock;

beforeEach(async () => {
  partner = await startHttpMock();
});
afterEach(() => partner.stop());

async function enrich(accountId: number) {
  const db = await openSampleCrm();
  const run = await runHandler(enrichAccount(db, createHttpClient({ baseUrl: partner.url })), { accountId });
  const account = await db.selectFrom('accounts').selectAll().where('id', '=', accountId).executeTakeFirst();
  return { run, account };
}

test('stores what the partner knows', async () => {
  const company = { industries: [{ label: 'Software' }], size: { employees: '2500' } };
  partner.on('GET /companies/one.example', { json: { company } });
  const { run, account } = await enrich(1);

  expect(account).toMatchObject({ industry: 'Software', rating: 'hot' });
  expect(run.timings).toHaveProperty('lookUp');
});

test('keeps what the partner leaves blank', async () => {
  partner.on('GET /companies/two.example', { json: { company: { industries: [] } } });
  const { run, account } = await enrich(2);

  expect(run).toHaveSucceeded();
  expect(account).toMatchObject({ industry: 'Retail', rating: 'cold' });
});

test('says so when the partner does not know the company', async () => {
  partner.on('GET /companies/{website}', { status: 404 });

  expect((await enrich(1)).run).toHaveFailed('does not know one.example');
});
