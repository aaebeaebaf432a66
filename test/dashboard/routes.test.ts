import { readFileSync } from 'node:fs';
import { z } from 'zod';
import { OPEN_ROUTES, ROUTES } from '../../dashboard/routes';
import { until } from '../support/until';
import { caller } from './http';
import { hotAccounts, type Scene, startScene } from './scene';

let scene: Scene;
let document;

beforeAll(async () => {
  scene = await startScene();
  await scene.client.execute('Echo', { at: new Date() }, { referenceId: 'done', correlationId: 'family' });
  await scene.records.rules.save({ name: 'Hot', ...hotAccounts });
  await scene.records.errors.add(new Error('Lost'), { fields: { at: new Date() } });
  await scene.client.settings.set('limit', 1n);
  await scene.client.schedules.upsert({ name: 'Yearly', cron: '0 0 1 1 *', target: 'Echo' });
  await until(() => scene.client.count());
  document = (await scene.asReader('GET /api/openapi.json')).body;
});
afterAll(() => scene.stop());

const held = async () => (await scene.client.executeAsync('Echo', {}, { onHold: true })).id;
const finished = async () => (await scene.client.execute('Echo')).unitId;
const done = { params: { id: 'ref:done' } };
const handler = { params: { name: 'Refuse' } };
const schedule = { params: { name: 'Yearly' } };
const payloads = { body: { payloads: [{ metadata: { encoding: 'anNvbi9wbGFpbg==' }, data: 'MQ==' }] } };

/** For each route that needs one, what makes a request that succeeds. */
const REQUESTS: Record<string, object | (() => Promise<object>)> = {
  suggestUnits: { query: 'text=Ec' },
  getCorrelation: { query: 'id=family' },
  submitUnit: { body: { handler: 'Echo' } },
  getUnit: done,
  findByReferenceId: { query: 'id=done' },
  getResult: done,
  getLogs: done,
  holdUnit: async () => ({ params: { id: await held() } }),
  releaseUnit: async () => ({ params: { id: await held() } }),
  rescheduleUnit: async () => ({ params: { id: await held() }, body: { when: '2040-01-01T00:00:00Z' } }),
  cancelUnit: async () => ({ params: { id: await held() } }),
  rerunUnit: async () => ({ params: { id: await finished() } }),
  rerunUnits: { body: { filter: {} } },
  cancelUnits: async () => ({ body: { ids: [await held()] } }),
  pauseHandler: handler,
  resumeHandler: handler,
  disableHandler: handler,
  enableHandler: handler,
  overrideHandler: { ...handler, body: { priority: 1 } },
  pauseSchedule: schedule,
  resumeSchedule: schedule,
  triggerSchedule: schedule,
  setSetting: { params: { key: 'a' }, body: { value: null } },
  deleteSetting: { params: { key: 'a' } },
  listRows: { params: { table: 'accounts' } },
  searchRows: { params: { table: 'accounts' }, query: 'text=freight' },
  changeTrigger: { params: { name: 'TidyEmail' }, body: { order: 1 } },
  switchTriggers: { params: { table: '*' }, body: { enabled: true } },
  saveRuleGroup: { params: { name: 'Other' }, body: hotAccounts },
  deleteRuleGroup: async () =>
    scene.records.rules.save({ name: 'Old', ...hotAccounts }).then(() => ({ params: { name: 'Old' } })),
  previewRuleGroup: { params: { name: 'Hot' }, query: 'id=1' },
  applyRuleGroup: { params: { name: 'Hot' }, body: { id: 1 } },
  retryOutboxRow: async () => ({ params: { id: await scene.addBadOutboxRow() } }),
  discardOutboxRow: async () => ({ params: { id: await scene.addBadOutboxRow() } }),
  decodePayloads: payloads,
  encodePayloads: payloads,
};

test.each(ROUTES)('$method $path is open only to its role, and answers as described', async (route) => {
  const request = REQUESTS[route.id] ?? {};
  const { params = {}, query = '', body } = typeof request === 'function' ? await request() : request;
  const line = `${route.method} ${route.path.replace(/\{(\w+)\}/g, (_, name) => encodeURIComponent(params[name]))}?${query}`;
  const { expired, wronglySigned } = scene.tokens;
  // Stated here by the method, so that a wrong role in the table fails the test.
  const changesNothing = route.method === 'GET' || route.path === '/codec/decode';

  for (const token of [undefined, expired, wronglySigned]) {
    const refusal = await caller(scene.url, token)(line, body);
    expect([refusal.status, refusal.body]).toEqual([
      401,
      { error: { code: 'UNAUTHENTICATED', message: expect.any(String) } },
    ]);
  }

  scene.log.length = 0;
  const [reader, admin] = [await scene.asReader(line, body), await scene.asAdmin(line, body)];
  expect(admin).toMatchObject({ status: route.reply ? 200 : 204 });
  if (changesNothing) {
    expect([reader.status, scene.log]).toEqual([200, []]);
  } else {
    expect([reader.status, reader.body.error.message]).toEqual([
      403,
      expect.stringContaining('needs the Admin role'),
    ]);
    expect(scene.log).toMatchObject([
      { msg: 'Action refused', user: 'auditor', action: route.id },
      { msg: 'Action taken', user: 'operator', action: route.id },
    ]);
  }

  const described = document.paths[route.path][route.method.toLowerCase()].responses[admin.status];
  const schema = described.content?.['application/json'].schema ?? { const: '' };
  const standalone = JSON.stringify({ ...schema, $defs: document.components.schemas }).replaceAll(
    '#/components/schemas/',
    '#/$defs/',
  );
  expect(z.fromJSONSchema(JSON.parse(standalone)).safeParse(admin.body).error).toBeUndefined();
});

test('only the page, its files and the health check need no token', async () => {
  const paths = OPEN_ROUTES.map(({ path }) => path);
  expect(paths).toEqual(['/', '/assets/app.js', '/assets/app.css', '/assets/icon.svg', '/healthz']);
  for (const path of paths) expect((await caller(scene.url)(`GET ${path}`)).status).toBe(200);
  expect((await fetch(`${scene.url}/api/units`, { method: 'HEAD' })).status).toBe(401);
  expect((await scene.asAdmin('GET /assets/..%2Fapp.js')).status).toBe(404);
});

test('the manual lists every route with its role', () => {
  const manual = readFileSync('docs/http-api.md', 'utf8');
  const listed = Array.from(
    manual.matchAll(/^\| `([A-Z]+ \S+)` +\| (\w+)/gm),
    ([, line, role]) => `${line!} ${role!.toLowerCase()}`,
  );
  expect(listed.sort()).toEqual(ROUTES.map(({ method, path, role }) => `${method} ${path} ${role}`).sort());
});
