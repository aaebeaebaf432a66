import { createDashboard } from 'execution-units/dashboard';
import type { Browser, Page } from 'playwright-core';
import { launchChromium, openTab } from '../dashboard/browser';
import { serve } from '../dashboard/issuer';
import { hotAccounts, type Scene, startScene } from '../dashboard/scene';
import { chargeCard, charges, declined, fulfilOrder } from '../dashboard/shop';
import { eventually, untilUnit } from '../support/temporal';

const MARKUP = '<img src=x onerror=reportError(1)><b>bold</b>';

let scene: Scene;
let browser: Browser;
let page: Page;
let faults: string[];

beforeAll(async () => {
  [scene, browser] = await Promise.all([startScene(), launchChromium()]);
});
beforeEach(async () => {
  ({ page, faults } = await openTab(browser));
});
afterEach(async () => {
  await page.close();
  expect(faults).toEqual([]);
});
afterAll(() => Promise.all([browser.close(), scene.stop()]));

const button = (name: string) => page.getByRole('button', { name, exact: true });
const field = (label: string) => page.getByLabel(label, { exact: true });
const confirm = (name: string) => page.getByRole('dialog').getByRole('button', { name, exact: true }).click();
const sees = (text: string | RegExp, within = 'body') =>
  page.locator(within).getByText(text).first().waitFor();
const visit = (place: string) => page.goto(`${scene.url}/#/${place}`);

async function signIn(place = '', token = scene.tokens.admin) {
  await visit(place);
  await field('Access token').fill(token);
  await button('Sign in').click();
  await button('Sign out').waitFor();
}

async function failOrders(correlationId: string, ...orders: string[]) {
  for (const orderId of orders) {
    declined.add(orderId);
    await scene.client.execute(chargeCard, { orderId, amount: 40 }, { referenceId: orderId, correlationId });
    declined.delete(orderId);
  }
  await eventually(async () =>
    expect(await scene.client.count({ correlationId, status: 'failed' })).toBe(orders.length),
  );
}

test('by keyboard alone: find a failed unit by its reference id, read its error, rerun it and see it succeed', async () => {
  await failOrders('checkout', 'order-1042');
  await signIn();
  await page.keyboard.press('/');
  await page.keyboard.type('order-1042');
  await page.getByRole('option', { name: 'order-1042' }).waitFor();
  await page.keyboard.press('Enter');

  await sees('The payment gateway answered 503 for order-1042', '[role=alert]');
  await sees('Attempt 2');
  await sees('payment gateway', '.timing');
  await sees('The gateway refused');
  expect(await page.getByRole('link', { name: 'Open in Temporal' }).getAttribute('href')).toContain(
    '/workflows/ref%3Aorder-1042/',
  );

  for (let stop = 0; stop < 3; stop++) await page.keyboard.press('Tab');
  await page.keyboard.press('Enter');
  await sees('Succeeded', '.page-head');
  await sees('receipt-order-1042');
  await sees('answered 503', '[aria-label="Earlier runs"]');
  await page.getByText('The gateway refused').first().waitFor({ state: 'detached' });
  expect(charges.get('order-1042')).toBe(1);
});

test('filters live in the URL, and a selection or a whole filter is rerun after its count is confirmed', async () => {
  await failOrders('bulk', 'bulk-1', 'bulk-2', 'bulk-3');
  await signIn('units');
  await button('Failed').click();
  await field('Correlation id').fill('bulk');
  await page.keyboard.press('Enter');
  expect(page.url()).toContain('#/units?status=failed&correlationId=bulk');
  await page.reload();
  await sees('3 units');

  await field('Select bulk-1').check();
  await button('Rerun selected').click();
  await confirm('Rerun 1 unit');
  await sees('2 units');
  expect(charges.has('bulk-2')).toBe(false);

  await button('Rerun all matching').click();
  await sees('Rerun 2 failed units?');
  await confirm('Rerun 2 units');
  await sees('No unit matches');
  await eventually(() => expect([1, 2, 3].map((n) => charges.get(`bulk-${n}`))).toEqual([1, 1, 1]));
});

test('the list is paged, and a cancel of a filter covers every page', async () => {
  const filter = { correlationId: 'waiting' };
  await Promise.all(
    Array.from({ length: 105 }, () => scene.client.executeAsync('Echo', 1, { ...filter, delay: '1d' })),
  );
  await eventually(async () => expect(await scene.client.count(filter)).toBe(105));
  await signIn('units?correlationId=waiting');
  for (const [turn, rows] of [
    ['Next', 50],
    ['Next', 5],
    ['Previous', 50],
  ] as const) {
    await button(turn).click();
    await eventually(async () => expect(await page.locator('tbody tr').count()).toBe(rows));
  }
  await button('Cancel all matching').click();
  await confirm('Cancel 105 units');
  await sees('Cancelled 105 units.');
});

test('a timeline follows its units while a held one is released', async () => {
  const { id } = await scene.client.executeAsync(
    fulfilOrder,
    { orderId: 'order-7' },
    { correlationId: 'order-7' },
  );
  await signIn('correlation?id=order-7');
  await sees('1 of 3 units finished');
  await page.getByRole('link', { name: 'Approve shipment' }).click();
  await sees('On hold.');
  await button('Release').click();
  await confirm('Release');
  await page.getByRole('link', { name: 'Timeline' }).click();
  await sees('3 of 3 units finished');
  await untilUnit(scene.client, id, { status: 'succeeded' });
});

test('a handler is run from the form of its schema, and a mistake loses nothing that was typed', async () => {
  await signIn('run?handler=ChargeCard');
  await field('orderId').fill('order-form');
  await field('amount').fill('12.5');
  await field('currency (optional)').selectOption('USD');
  await page.getByText('Options').click();
  await field('Delay').fill('soon');
  await button('Run').click();
  await sees('"delay" cannot be "soon"');
  await field('Delay').fill('');
  await button('Run').click();
  await sees('receipt-order-form');
  expect(JSON.parse(await page.getByRole('region', { name: 'Input' }).locator('pre').innerText())).toEqual({
    orderId: 'order-form',
    amount: 12.5,
    currency: 'USD',
  });
});

test('a handler is paused, disabled and overridden from the overview', async () => {
  await signIn();
  await button('Pause Echo').click();
  await button('Disable Echo').click();
  await confirm('Disable');
  await button('Override Echo').click();
  await field('Priority').fill('0');
  await field('Most attempts').fill('7');
  await confirm('Save');
  await sees('Overridden');
  expect(await scene.client.handlers.switches('Echo')).toEqual({
    paused: true,
    disabled: true,
    override: { priority: 0, retry: { maxAttempts: 7 } },
  });
  await button('Resume Echo').click();
  await button('Enable Echo').click();
  await eventually(async () =>
    expect(await scene.client.handlers.switches('Echo')).toMatchObject({ paused: false, disabled: false }),
  );
});

test('a schedule shows its next runs, and is paused and run at once', async () => {
  await scene.client.schedules.upsert({
    name: 'Far off',
    cron: '0 0 12 1 7 ? 2090',
    target: 'Echo',
    input: 'from the schedule',
  });
  await signIn('schedules');
  await sees('2090', '.runs');
  await button('Pause Far off').click();
  await sees('None while it is paused.');
  await button('Run now: Far off').click();
  await confirm('Run now');
  await sees('from the schedule', '[aria-label=Result]');
});

test('a setting is added, changed and deleted', async () => {
  await signIn('settings');
  await button('New setting').click();
  await field('Key').fill('limit');
  await field('Value').fill('5');
  await confirm('Save');
  await sees('operator', 'table');
  await button('Edit limit').click();
  await page.getByRole('textbox', { name: 'Value' }).fill('{ "max": 6 }');
  await confirm('Save');
  await sees('{"max":6}');
  await button('Delete limit').click();
  await confirm('Delete');
  await eventually(async () => expect(await scene.client.settings.get('limit', 'gone')).toBe('gone'));
});

test('a rule group is written, and evaluated for a row that the typeahead found', async () => {
  await signIn('rules?new=1');
  await field('Group name').fill('Hot');
  await field('Name').fill('Is hot');
  await field('Query').fill(hotAccounts.rules[0]!.query);
  await button('Save').click();
  await page.getByRole('link', { name: 'Evaluate for a row' }).click();

  await button('id').click();
  await button('Columns').click();
  await field('industry').uncheck();
  await page.keyboard.press('Escape');
  await eventually(async () =>
    expect(await page.locator('tbody tr').allInnerTexts()).toEqual([
      expect.stringMatching(/Northern Freight(?!.*Logistics)/s),
      expect.stringContaining('Harbour'),
    ]),
  );

  await field('Search accounts').fill('frei');
  await page.getByRole('option', { name: 'Northern Freight' }).click();
  await confirm('Evaluate');
  await sees('The row passes');
});

test('triggers are reordered and switched, and a bad outbox row is discarded', async () => {
  await signIn('triggers');
  await button('Run SumRevenue earlier').click();
  await page.getByRole('switch', { name: 'Opportunities', exact: true }).click();
  await eventually(async () => {
    const { tables } = await scene.records.admin.triggers.list();
    expect(tables.find(({ table }) => table === 'opportunities')?.triggers).toMatchObject([
      { name: 'SumRevenue', order: 10, active: true },
      { name: 'Opportunities', order: 100, active: false },
    ]);
  });
  await page.getByRole('switch', { name: 'Opportunities', exact: true, checked: false }).waitFor();

  const id = await scene.addBadOutboxRow();
  await visit('outbox');
  await button(`Discard row ${id}`).click();
  await confirm('Discard');
  await sees('No row is failing');
});

test('markup stays text on every page, and none is wider than a phone', async () => {
  const { client, records } = scene;
  const { unitId } = await client.execute('Refuse', MARKUP, {
    name: MARKUP,
    description: MARKUP,
    referenceId: MARKUP,
    correlationId: MARKUP,
  });
  await client.settings.set(MARKUP, MARKUP, { description: MARKUP, by: MARKUP });
  await records.unitOfWork((work) => void work.insert('accounts', { name: MARKUP }));
  await records.rules.save({ ...hotAccounts, name: MARKUP, description: MARKUP });
  await records.errors.add(MARKUP, { module: MARKUP });
  await scene.addBadOutboxRow(MARKUP);

  await page.setViewportSize({ width: 360, height: 740 });
  await signIn();
  const text = encodeURIComponent(MARKUP);
  const places = [
    `unit?id=${encodeURIComponent(unitId)}`,
    'units?handler=Refuse',
    `correlation?id=${text}`,
    'settings',
    'tables',
    'rules',
    'errors',
    'outbox',
  ];
  for (const place of places) {
    await visit(place);
    await page.reload();
    await sees(MARKUP, 'main');
    expect([place, await page.locator('main img, main b').count()]).toEqual([place, 0]);
    expect([place, await page.evaluate('document.documentElement.scrollWidth')]).toEqual([place, 360]);
  }
  await page.getByRole('combobox', { name: 'Find by name' }).fill('<img');
  await sees(MARKUP, '[role=listbox]');
});

test('an expired token is told so, and a Reader is offered no action', async () => {
  await failOrders('reading', 'order-read');
  await visit('');
  await field('Access token').fill(scene.tokens.expired);
  await button('Sign in').click();
  await sees('The token has expired.');

  await signIn('unit?id=ref:order-read', scene.tokens.reader);
  await sees('answered 503');
  expect(await button('Rerun').count()).toBe(0);
  await button('Sign out').click();
  await field('Access token').waitFor();
});

test("mounted under a path, it uses the host's sign-in, and tells when the server is gone", async () => {
  const auth = (request: Request) =>
    request.headers.get('cookie') === 'user=1' ? ({ name: 'User 1', role: 'admin' } as const) : null;
  const host = await serve(createDashboard({ client: scene.client, basePath: '/ops', auth }).listener);
  try {
    await page.goto(`${host.url}/ops`);
    await sees('Sign in to the application');
    await page.context().addCookies([{ name: 'user', value: '1', url: host.url }]);
    await button('Reload').click();
    await sees('ChargeCard', 'table');
    expect(await page.getByRole('link', { name: 'Tables' }).count()).toBe(0);
  } finally {
    host.stop();
  }
  await page.getByRole('link', { name: 'Settings' }).click();
  await sees('does not answer', '[role=alert]');
});
