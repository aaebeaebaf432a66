import { Client, Connection } from '@temporalio/client';
import { enqueue } from '../../records';
import type { Work } from './handlers';
import type { Debt } from './ledger';
import type { Rig } from './rig';
import { jobKinds } from './workload';

function accept({ ledger }: Rig, work: Work, unitId: string, owes: Debt[] = []) {
  ledger.add({ type: 'accepted', key: work.key, unitId, expected: 'succeeded', owes });
}

/** Each really breaks a promise, behind the checker's back, so the run must fail. */
export const PLANTS: Record<string, (rig: Rig, work: Work) => Promise<void>> = {
  async limit(rig, work) {
    await rig.client.handlers.override('Limited', { concurrency: { limit: 50 } });
    const crowd = [1, 2, 3, 4, 5, 6].map((n) =>
      jobKinds(rig).limited({ ...work, key: `${work.key}-${n}`, ms: 3000 }),
    );
    await Promise.all(crowd.map((job) => job.submit()));
  },

  async attempts(rig, work) {
    await rig.client.handlers.override('Doomed', { retry: { maxAttempts: 6 } });
    await jobKinds(rig).doomed(work).submit();
  },

  async 'lost-unit'(rig, work) {
    const { id } = await rig.db.transaction().execute(async (trx) => {
      const unit = await enqueue(trx, rig.handlers.plain, work);
      await trx.deleteFrom('execution_units_outbox').execute();
      return unit;
    });
    accept(rig, work, id);
  },

  /** A terminated workflow runs no more code. */
  async 'lost-finalizer'(rig, work) {
    const { plain, finalizer } = rig.handlers;
    const { id } = await rig.client.executeAsync(plain, work, { onHold: true, finalizer });
    accept(rig, work, id, [{ key: `${work.key}/Finalizer`, after: 'any end' }]);
    const connection = await Connection.connect({ address: rig.server.address });
    await new Client({ connection }).workflow.getHandle(id).terminate();
    await connection.close();
  },

  async 'doubled-follow-up'(rig, work) {
    const { unitId } = await rig.client.execute(rig.handlers.parent, { ...work, children: 1 });
    accept(rig, work, unitId, [{ key: `${work.key}/0`, after: 'success only' }]);
    await (await rig.client.rerun(unitId)).result();
  },
};
