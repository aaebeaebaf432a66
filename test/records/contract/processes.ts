import { type ChildProcess, fork } from 'node:child_process';
import { randomInt } from 'node:crypto';
import { once } from 'node:events';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { enqueue, migrate } from 'execution-units/records';
import { collect, eventually, latch, until } from '../../support/until';
import { forkWorker } from '../../support/worker-process';
import type { Store, Temporal } from '../stores';

function reply(child: ChildProcess) {
  return new Promise((resolve, reject) => {
    child.once('message', resolve);
    child.once('exit', (code) => reject(new Error(`The other process ended with code ${code}.`)));
  });
}

export function processesContract(store: Store, temporal: Temporal) {
  /** Starts a process for each task, and lets them all begin at the same moment. */
  async function start(...tasks: string[][]) {
    const children = tasks.map((task) => {
      const args = [store.dialect, store.location, ...task];
      const child = fork(join(__dirname, '../fixtures/process.js'), args, {
        env: temporal.env(),
        execArgv: [],
      });
      const exited = once(child, 'exit');
      store.onCleanUp(() => child.kill('SIGKILL') && exited);
      return child;
    });
    await Promise.all(children.map(reply));
    for (const child of children) child.send('go');
    await Promise.all(children.map(reply));
    return children;
  }

  test('migrate can run in several processes at once', async () => {
    await start(['migrate'], ['migrate'], ['migrate']);
    expect((await store.run('select version from execution_units_version')).rows).toEqual([{ version: 1 }]);
  });

  test('a worker that is killed before a commit leaves no writes, and one killed after it no second set', async () => {
    await migrate(store.db);
    const client = await temporal.client();
    const { dialect, location } = store;
    async function startWorker(onMessage?: () => void) {
      const handlers = join(__dirname, '../fixtures/stalling-handler.js');
      const worker = await forkWorker(handlers, { ...temporal.options(), logger: undefined }, onMessage);
      store.onCleanUp(() => worker.kill());
      return worker;
    }
    const retry = { maxAttempts: 20, initialInterval: 10 };
    const unit = await client.executeAsync('Write', { dialect, location }, { heartbeatTimeout: '3s', retry });

    for (const committed of [[], ['once']]) {
      const stalled = latch();
      const worker = await startWorker(stalled.open);
      worker.child.send(committed.length > 0 ? 'after the commit' : 'before the commit');
      await stalled.opened;
      await worker.kill();
      expect(await store.column('notes', 'body')).toEqual(committed);
    }
    const ids = await store.column('notes', 'id');
    (await startWorker()).child.send('never');

    expect(await unit.result()).toMatchObject({ status: 'succeeded', data: ids[0] });
    expect(await store.column('notes', 'id')).toEqual(ids);
    expect(await store.outbox()).toHaveLength(1);
  });

  test('of 1,000 transactions, each commit gives one unit and no rollback any, though a relay is killed', async () => {
    await migrate(store.db);
    // It dies when Temporal has just stored a unit, with that row and others still in the outbox.
    const [victim] = await start(['relay', String(randomInt(1, 60))], ['relay']);

    const committed: string[] = [];
    for (let n = 0; n < 1000; n++) {
      const trx = await store.db.startTransaction().execute();
      await trx
        .insertInto('notes')
        .values({ body: String(n) })
        .execute();
      const { id } = await enqueue(trx, 'Counted', { n });
      await (n % 3 === 0 ? trx.rollback() : trx.commit()).execute();
      if (n % 3 !== 0) committed.push(id);
      // SQLite's lock is not fair, so a writer that never pauses would shut the relays out.
      if (n % 10 === 0) await sleep(5);
    }
    await until(async () => (await store.column('execution_units_outbox', 'id')).length === 0);
    await until(() => victim!.signalCode === 'SIGKILL');

    expect(await store.column('notes', 'id')).toHaveLength(666);
    const client = await temporal.client();
    await eventually(async () => {
      const units = await collect(client.list({ handler: 'Counted' }));
      expect(units.map(({ id }) => id).sort()).toEqual(committed.sort());
    });
  });
}
