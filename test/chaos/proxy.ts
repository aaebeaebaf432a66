import { once } from 'node:events';
import { connect, createServer, type Socket } from 'node:net';
import { setTimeout as sleep } from 'node:timers/promises';
import { LOOPBACK } from '../../worker/server/ports';
import { freePorts } from '../support/free-ports';

/** Stands between the clients and a server on loopback, so that their connections can be cut. */
export async function startProxy(serverAddress: string) {
  const sockets = new Set<Socket>();
  let state: 'open' | 'dropping answers' | 'down' = 'open';

  const proxy = createServer({ noDelay: true }, (near) => {
    if (state === 'down') return void near.destroy();
    const far = connect({ host: LOOPBACK, port: Number(serverAddress.split(':')[1]), noDelay: true });
    const hangUp = () => {
      for (const socket of [near, far]) sockets.delete(socket.destroy());
    };
    for (const socket of [near, far]) sockets.add(socket.on('error', hangUp).on('close', hangUp));
    near.pipe(far);
    far.on('data', (data) => state === 'open' && near.write(data));
  });
  const [port] = await freePorts(1);
  await once(proxy.listen(port, LOOPBACK), 'listening');

  function goDown() {
    state = 'down';
    for (const socket of sockets) socket.destroy();
  }

  return {
    address: `${LOOPBACK}:${port!}`,
    /** At first only answers are lost, so some calls take effect without their callers knowing. */
    async cut(ms: number) {
      state = 'dropping answers';
      await sleep(500);
      goDown();
      await sleep(ms);
      state = 'open';
    },
    async stop() {
      goDown();
      await once(proxy.close(), 'close');
    },
  };
}
