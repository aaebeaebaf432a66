// npx tsx examples/crm/main.ts
// It starts a Temporal server of its own, unless TEMPORAL_ADDRESS names one.

import { mkdtemp, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { connect, type ExecutionContext } from 'execution-units';
import { type Records, type RowsChanged, startRelay, WriteRefusedError } from 'execution-units/records';
import { startLocalServer, startWorker } from 'execution-units/worker';
import type { Kysely } from 'kysely';
import { type Crm, openDatabase } from './database';
import { openRecords } from './records';

async function tour(records: Records<Crm>, db: Kysely<Crm>): Promise<void> {
  const { account, deal } = await records.unitOfWork((work) => {
    const account = work.insert('accounts', { name: 'Acme', industry: 'Rockets' });
    work.insert('contacts', { account_id: account, name: 'Contact 1', email: ' Sales@Example.com ' });
    const deal = work.insert('opportunities', { account_id: account, name: 'Launch', amount: 50_000 });
    return { account, deal };
  });
  const [contact] = await records.select('contacts').search('sales@');
  console.log(`A trigger tidied the email: ${contact?.email ?? ''}`);

  await records.unitOfWork((work) => work.update('opportunities', deal.id, { stage: 'won' }));
  console.log(
    `Another summed the revenue: ${(await records.select('accounts').byId(account.id))?.revenue ?? ''}`,
  );

  try {
    await records.unitOfWork((work) => {
      work.insert('accounts', { name: 'Never stored' });
      work.update('opportunities', deal.id, { stage: 'lost', amount: 0 });
    });
  } catch (error) {
    if (!(error instanceof WriteRefusedError)) throw error;
    console.log(`Refused and rolled back: ${error.errors.map(({ message }) => message).join(' ')}`);
  }
  console.log(`Entries in the error log: ${(await records.errors.search()).length}`);

  await records.clone('opportunities', [deal.id], { fieldSet: 'renewal', values: { name: 'Renewal' } });
  await records.rules.save({
    name: 'Promising',
    table: 'accounts',
    rules: [
      { name: 'Large', sequence: 1, query: 'select 1 where {revenue} >= 100000' },
      {
        name: 'OpenDeal',
        sequence: 2,
        query: `select 1 from opportunities where account_id = {id} and stage = 'open'`,
      },
    ],
  });
  const { rules } = await records.rules.evaluate('Promising', account.id);
  console.log(
    `Rules: ${rules.map(({ name, passed }) => `${name} ${passed ? 'passed' : 'failed'}`).join(', ')}`,
  );

  // As another program would write it.
  await db.insertInto('accounts').values({ name: 'Imported' }).execute();
  const tasks = records.select('tasks');
  while ((await tasks.page()).items.length < 2) await sleep(100);
  const { items } = await tasks.page({ orderBy: 'subject' });
  console.log(`Units added after the commits: ${items.map(({ subject }) => subject).join(', ')}`);
}

async function main(): Promise<void> {
  const dir = await mkdtemp(join(tmpdir(), 'crm-'));
  const server = process.env.TEMPORAL_ADDRESS ? undefined : await startLocalServer({ dir, port: 0 });
  const temporal = { address: server?.address, taskQueue: 'crm' };
  const client = await connect(temporal);
  const db = await openDatabase(join(dir, 'crm.db'));
  const records = await openRecords(db, client);

  const addFirstCall = records.handler({
    name: 'AddFirstCall',
    async execute({ input }: ExecutionContext<RowsChanged<number>>, work) {
      for (const { id, name } of await records.select('accounts').byIds(input.ids)) {
        work.insert('tasks', { account_id: id, subject: `Call ${name}` });
      }
    },
  });
  const worker = await startWorker({ ...temporal, handlers: [addFirstCall] });
  const relay = await startRelay({ db, client });
  try {
    await tour(records, db);
  } finally {
    await relay.stop();
    await worker.stop();
    await client.close();
    await db.destroy();
    await server?.stop();
    await rm(dir, { recursive: true });
  }
}

void main();
