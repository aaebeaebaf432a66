// Serves every example handler, and the web service. The partner's API and the mail server are local stand-ins.

import { serve } from '@hono/node-server';
import { createHttpClient } from 'execution-units/http';
import { startHttpMock } from 'execution-units/testing';
import { startWorker } from 'execution-units/worker';
import { cleanUpTasks } from '../handlers/clean-up-tasks';
import { enrichAccount } from '../handlers/enrich-account';
import { startMailServer } from '../handlers/mail-server';
import { revenueReport } from '../handlers/revenue-report';
import { openSampleCrm } from '../handlers/sample-crm';
import { sendEmail } from '../handlers/send-email';
import { sendInvoice } from '../handlers/send-invoice';
import { syncAccounts } from '../handlers/sync-accounts';
import { welcomeAccount } from '../handlers/welcome-account';
import { createApp } from './app';

async function main(): Promise<void> {
  const db = await openSampleCrm();
  const mail = await startMailServer();
  const partnerApi = (await startHttpMock())
    .on('PUT /accounts', { status: 204 })
    .on('GET /companies/{website}', { json: { company: { industries: [{ label: 'Software' }] } } })
    .on('POST /invoices', { status: 503, headers: { 'retry-after': '1' } }, { json: { number: 'INV-1' } });
  const partner = createHttpClient({ baseUrl: partnerApi.url });

  const worker = await startWorker({
    handlers: [
      welcomeAccount(db),
      sendEmail(mail.mailer),
      ...syncAccounts(db, partner),
      enrichAccount(db, partner),
      ...sendInvoice(db, partner),
      cleanUpTasks(db),
      revenueReport(db),
    ],
  });
  const web = serve(
    { fetch: createApp(worker.client).fetch, hostname: '127.0.0.1', port: Number(process.env.PORT ?? 3000) },
    ({ port }) => console.log(`Listening on http://127.0.0.1:${port}`),
  );

  async function stop(): Promise<void> {
    await new Promise((resolve) => web.close(resolve));
    await worker.stop();
    await Promise.all([mail.stop(), partnerApi.stop(), db.destroy()]);
  }
  for (const signal of ['SIGINT', 'SIGTERM']) process.once(signal, () => void stop());
}

void main();
