import { randomBytes } from 'node:crypto';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { connect } from 'execution-units';
import { startDashboard } from 'execution-units/dashboard';
import { startLocalServer } from 'execution-units/worker';
import { launchChromium, openTab } from '../dashboard/browser';
import { caller } from '../dashboard/http';
import { startIssuer } from '../dashboard/issuer';
import { startFullServer } from '../support/full-server';
import { silent } from '../support/namespace';

const cleanUps: (() => unknown)[] = [];
afterEach(async () => {
  for (const cleanUp of cleanUps.splice(0).reverse()) await cleanUp();
});

test("a unit's link opens Temporal's Web UI, which reads its encrypted input through the dashboard", async () => {
  const dir = mkdtempSync(join(tmpdir(), 'execution-units-ui-'));
  cleanUps.push(() => rmSync(dir, { recursive: true, force: true }));
  const server = await startLocalServer({ dir, port: 0, uiPort: 0 });
  cleanUps.push(() => server.stop());
  const client = await connect({
    address: server.address,
    logger: silent,
    encryption: { keys: { one: randomBytes(32) } },
  });
  cleanUps.push(() => client.close());
  const dashboard = await startDashboard({ client, port: 0, temporalUiUrl: server.uiUrl });
  cleanUps.push(dashboard.stop);
  const browser = await launchChromium();
  cleanUps.push(() => browser.close());

  const { id } = await client.executeAsync('Echo', { note: 'confidential-marker' }, { referenceId: 'a/b' });
  const { page } = await openTab(browser);
  await page.goto(`${dashboard.url}/#/unit?id=${encodeURIComponent(id)}`);
  await page.goto((await page.getByRole('link', { name: 'Open in Temporal' }).getAttribute('href'))!);
  const ciphertext = /"[\w+/]{60,}=*"/;
  await page.getByText(ciphertext).first().waitFor();
  expect(await page.getByText('confidential-marker').count()).toBe(0);

  // What the Web UI's "Codec Server" form stores.
  const settings = { endpoint: `${dashboard.url}/codec`, overrideRemoteCodecConfiguration: true };
  await page.evaluate(
    `for (const [key, value] of Object.entries(${JSON.stringify(settings)})) localStorage.setItem(key, JSON.stringify(value))`,
  );
  await page.reload();
  await page.getByText('confidential-marker').first().waitFor();
});

test('one token serves Temporal and the dashboard, and a refusal by Temporal names the role', async () => {
  const issuer = await startIssuer();
  cleanUps.push(() => issuer.stop());
  const server = await startFullServer({ jwks: issuer.jwks });
  cleanUps.push(() => server.stop());
  const { reader, admin } = await issuer.tokensFor('default');
  const client = await connect({ address: server.address, apiKey: reader, logger: silent });
  cleanUps.push(() => client.close());
  const dashboard = await startDashboard({ client, port: 0, auth: { jwksUrl: issuer.jwksUrl } });
  cleanUps.push(dashboard.stop);

  for (const path of ['units', 'overview', 'handlers', 'settings']) {
    expect([path, (await caller(dashboard.url, reader)(`GET /api/${path}`)).status]).toEqual([path, 200]);
  }
  const refusal = await caller(dashboard.url, admin)('POST /api/units', { handler: 'Echo' });
  expect([refusal.status, refusal.body.error.message]).toEqual([
    403,
    expect.stringContaining('Temporal refused the call: it needs the Admin role.'),
  ]);
});
