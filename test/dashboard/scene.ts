import { randomBytes } from 'node:crypto';
import { connect } from 'execution-units';
import { startDashboard } from 'execution-units/dashboard';
import { startWorker } from 'execution-units/worker';
import { sql } from 'kysely';
import { openDatabase } from '../../examples/crm/database';
import { openRecords } from '../../examples/crm/records';
import { createNamespace, silent, testAddress } from '../support/namespace';
import { caller, keptLog } from './http';
import { startIssuer } from './issuer';
import { handlers } from './shop';

export type Scene = Awaited<ReturnType<typeof startScene>>;

/** A namespace of its own with encryption on, a worker, the CRM's records, and a dashboard that wants tokens. */
export async function startScene(temporalUiUrl = 'http://localhost:8233') {
  const namespace = await createNamespace();
  const options = {
    address: testAddress(),
    namespace,
    logger: silent,
    encryption: { keys: { one: randomBytes(32) } },
  };
  const worker = await startWorker({ ...options, handlers });
  const client = await connect(options);
  const db = await openDatabase();
  const records = await openRecords(db, client);
  await records.unitOfWork((work) => {
    work.insert('accounts', { name: 'Northern Freight', industry: 'Logistics', rating: 'hot' });
    work.insert('accounts', { name: 'Harbour Foods', industry: 'Retail' });
  });
  const issuer = await startIssuer();
  const tokens = await issuer.tokensFor(namespace);
  const { logger, lines } = keptLog();
  const { url, stop } = await startDashboard({
    client,
    records,
    logger,
    temporalUiUrl,
    port: 0,
    auth: { jwksUrl: issuer.jwksUrl },
  });

  return {
    client,
    records,
    url,
    tokens,
    log: lines,
    asAdmin: caller(url, tokens.admin),
    asReader: caller(url, tokens.reader),
    /** Gives the id of an outbox row as a relay leaves one that it cannot submit. */
    async addBadOutboxRow(error = 'The row does not hold a unit.') {
      const { rows } = await sql<{ id: number }>`
        insert into execution_units_outbox (format, handler, unit, created_at, attempts, error)
        values (1, 'AddFirstCall', '{}', ${Date.now()}, 3, ${error}) returning id`.execute(db);
      return rows[0]!.id;
    },
    async stop() {
      await stop();
      issuer.stop();
      await worker.stop({ graceTime: 0 });
      await client.close();
      await db.destroy();
    },
  };
}

export const hotAccounts = {
  table: 'accounts',
  onPass: 'Echo',
  rules: [
    { name: 'Is hot', sequence: 10, query: "select 1 from accounts where id = {id} and rating = 'hot'" },
  ],
};
