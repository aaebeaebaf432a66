import { join } from 'node:path';
import { connect } from '../../client';
import { migrate } from '../../records';
import { startFullServer } from '../support/full-server';
import { silent } from '../support/namespace';
import { openDatabase } from './database';
import { createHandlers } from './handlers';
import { Ledger } from './ledger';
import { startProxy } from './proxy';
import { WorkerProcess } from './worker-process';

export type Rig = Awaited<ReturnType<typeof startRig>>;

/** The full server on Postgres, and behind a proxy two workers and a client. `defer` is told how to stop each. */
export async function startRig(dir: string, defer: (stop: () => Promise<unknown>) => void) {
  const ledger = new Ledger(join(dir, 'ledger.jsonl'));
  const server = await startFullServer();
  defer(() => server.stop());
  const proxy = await startProxy(server.address);
  defer(() => proxy.stop());
  const { db } = openDatabase(server.postgresUrl);
  defer(() => db.destroy());
  await migrate(db);

  const workers = [1, 2].map(
    (number) =>
      new WorkerProcess([proxy.address, server.postgresUrl], ledger, join(dir, `worker-${number}.log`)),
  );
  defer(() => Promise.all(workers.map((worker) => worker.stop())));
  await Promise.all(workers.map((worker) => worker.ready()));
  const client = await connect({ address: proxy.address, logger: silent });
  defer(() => client.close());
  return { ledger, server, proxy, db, workers, client, handlers: createHandlers(ledger) };
}
