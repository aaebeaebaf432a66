import { probePort } from '../../worker/server/ports';
import { useTemporal } from '../support/temporal';

const temporal = useTemporal();
afterEach(() => jest.restoreAllMocks());

test('a server on this machine is reached directly, whatever proxy the environment names', async () => {
  const http_proxy = `http://127.0.0.1:${await probePort(0)}`;
  jest.replaceProperty(process, 'env', { ...process.env, http_proxy, no_proxy: '' });
  const units = await temporal.client();
  expect(await units.count({})).toBe(0);
});
