import { once } from 'node:events';
import { connect, createServer, type IncomingHttpHeaders } from 'node:http2';
import type { AddressInfo } from 'node:net';
import { LOOPBACK } from '../worker/server/ports';
import type { Defer } from './part';

export interface CountingProxy {
  address: string;
  /** The calls that the server has answered, by method. */
  calls: Map<string, number>;
}

/** Passes gRPC calls on and counts them, so that those of the SDK's native core are seen too. */
export async function startCountingProxy(defer: Defer, serverAddress: string): Promise<CountingProxy> {
  const calls = new Map<string, number>();
  const upstream = connect(`http://${serverAddress}`);
  const proxy = createServer().on('stream', (near, headers) => {
    const method = headers[':path']?.split('/').at(-1) ?? '';
    const far = upstream.request(headers);
    let trailers: IncomingHttpHeaders = {};
    far.on('trailers', (received: IncomingHttpHeaders) => (trailers = received));
    far.on('response', (response) => {
      if (near.destroyed) return;
      calls.set(method, (calls.get(method) ?? 0) + 1);
      // An error comes as headers alone.
      const isError = 'grpc-status' in response;
      near.respond(response, { endStream: isError, waitForTrailers: !isError });
      if (!isError) far.pipe(near.on('wantTrailers', () => near.sendTrailers(trailers)));
    });
    near.pipe(far);
    near.on('error', () => far.destroy()).on('close', () => far.destroy());
    far.on('error', () => near.destroy());
  });
  await once(proxy.listen(0, LOOPBACK), 'listening');
  defer(() => {
    upstream.destroy();
    proxy.close();
  });
  return { address: `${LOOPBACK}:${(proxy.address() as AddressInfo).port}`, calls };
}
