import { hostAndPort } from '../../src/host';

test.each([
  ['127.0.0.1', '127.0.0.1:80'],
  ['::1', '[::1]:80'],
  ['[::1]', '[::1]:80'],
])('%s with a port is %s', (host, address) => {
  expect(hostAndPort(host, 80)).toBe(address);
});
