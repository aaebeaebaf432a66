import { matchers, runHandler } from 'execution-units/testing';
import { type MailServer, startMailServer } from './mail-server';
import { sendEmail } from './send-email';

expect.extend(matchers);

const mail = { to: 'buyer@one.example', subject: 'Your order', text: 'It has shipped.' };
let server: MailServer;

beforeEach(async () => {
  server = await startMailServer();
});
afterEach(() => server.stop());

test('delivers a minute after the server says "later"', async () => {
  server.refusals.push(451);
  const run = await runHandler(sendEmail(server.mailer), mail);

  expect(run.waits).toEqual([60_000]);
  expect(server.received).toEqual([expect.stringMatching(/Subject: Your order.*It has shipped/s)]);
  expect(server.received[0]).toContain(run.data!.messageId);
});

test('gives up at once when the server refuses for good', async () => {
  server.refusals.push(550);
  const run = await runHandler(sendEmail(server.mailer), mail);

  expect(run).toHaveFailed('550');
  expect(run.attempts).toBe(1);
});
