import { defineHandler } from '../../client';
import { eventually, latch, useTemporal } from '../support/temporal';

const temporal = useTemporal();
const idle = defineHandler({ name: 'Idle', execute: async () => undefined });

async function probe(url: string | undefined, path: string, method = 'GET') {
  const response = await fetch(`${url!}${path}`, { method });
  return `${response.status} ${(await response.text()).trim()}`;
}

test('a running worker is live and ready, on loopback', async () => {
  const { healthUrl } = await temporal.worker([idle], { health: { port: 0 } });
  expect(healthUrl).toMatch(/^http:\/\/127\.0\.0\.1:\d+$/);
  expect(await probe(healthUrl, '/healthz')).toBe('200 ok');
  await eventually(async () => expect(await probe(healthUrl, '/readyz?verbose')).toBe('200 ok'));
  expect(await probe(healthUrl, '/')).toBe('404 try /healthz or /readyz');
  expect(await probe(healthUrl, '/readyz', 'POST')).toBe('405 use GET');

  const port = Number(new URL(healthUrl!).port);
  await expect(temporal.worker([idle], { health: { port } })).rejects.toThrow(
    `cannot listen on 127.0.0.1:${port} (EADDRINUSE)`,
  );
});

test('a stopping worker is live but not ready until its attempts end, and then frees the port', async () => {
  const [started, finish] = [latch(), latch()];
  const slow = defineHandler({
    name: 'Slow',
    async execute() {
      started.open();
      await finish.opened;
    },
  });
  const worker = await temporal.worker([slow], { health: { port: 0 } });
  await worker.client.executeAsync(slow);
  await started.opened;

  const stopped = worker.stop();
  expect(await probe(worker.healthUrl, '/readyz')).toBe('503 stopping');
  expect(await probe(worker.healthUrl, '/healthz')).toBe('200 ok');
  finish.open();
  await stopped;
  await expect(probe(worker.healthUrl, '/healthz')).rejects.toThrow('fetch failed');
});

test.each([
  [{ prot: 1 }, 'Did you mean "port"?'],
  [{}, '"health.port" cannot be undefined'],
  [{ port: 0, host: '' }, '"health.host" cannot be ""'],
  [8081, '"health" cannot be 8081'],
])('refuses the option %j', async (health: any, message) => {
  await expect(temporal.worker([idle], { health })).rejects.toThrow(message);
});
