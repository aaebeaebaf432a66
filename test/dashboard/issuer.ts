import { once } from 'node:events';
import { createServer, type RequestListener } from 'node:http';
import type { AddressInfo } from 'node:net';
import { exportJWK, generateKeyPair, SignJWT } from 'jose';

/** Serves on a free port of loopback. */
export async function serve(listener: RequestListener) {
  const server = createServer(listener);
  await once(server.listen(0, '127.0.0.1'), 'listening');
  return {
    url: `http://127.0.0.1:${(server.address() as AddressInfo).port}`,
    stop() {
      server.closeAllConnections();
      server.close();
    },
  };
}

/** An identity provider: a JWKS on loopback, and tokens signed with its key. */
export async function startIssuer() {
  const [trusted, untrusted] = [await generateKeyPair('ES256'), await generateKeyPair('ES256')];
  const jwks = {
    keys: [{ ...(await exportJWK(trusted.publicKey)), kid: 'key-1', alg: 'ES256', use: 'sig' }],
  };
  const server = await serve((_request, response) => response.end(JSON.stringify(jwks)));
  const sign = (claims: Record<string, unknown>, { key = trusted.privateKey } = {}) =>
    new SignJWT({ sub: 'operator', exp: Math.floor(Date.now() / 1000) + 3600, ...claims })
      .setProtectedHeader({ alg: 'ES256', kid: 'key-1' })
      .sign(key);
  return {
    jwks,
    jwksUrl: server.url,
    stop: () => server.stop(),
    sign,
    async tokensFor(namespace: string) {
      const admin = { permissions: [`${namespace}:write`] };
      return {
        admin: await sign(admin),
        reader: await sign({ sub: 'auditor', permissions: [`${namespace}:read`] }),
        expired: await sign({ ...admin, exp: 1 }),
        wronglySigned: await sign(admin, { key: untrusted.privateKey }),
      };
    },
  };
}
