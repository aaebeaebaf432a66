// A worker process, with a relay for the outbox.

import { pino } from 'pino';
import { startRelay } from '../../records';
import { startWorker } from '../../worker';
import { openDatabase } from './database';
import { createHandlers } from './handlers';
import { Ledger } from './ledger';

async function main([address, databaseUrl, ledgerFile]: string[]) {
  process.on('disconnect', () => process.exit(1));
  const logger = pino({ level: 'warn' });
  const handlers = Object.values(createHandlers(new Ledger(ledgerFile!)));
  const worker = await startWorker({ address, handlers, logger });
  await startRelay({ ...openDatabase(databaseUrl!), client: worker.client, lease: '5s', logger });
  process.send?.('ready');
  await worker.stopped;
}

main(process.argv.slice(2)).catch((error: unknown) => {
  console.error(error);
  process.exit(1);
});
