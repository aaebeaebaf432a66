import { setTimeout as sleep } from 'node:timers/promises';
import type { UnitDetails } from '../../client';
import { forEachConcurrently } from '../../client/concurrently';
import { isFinal } from '../../src/status';
import { collect } from '../support/until';
import { check } from './check';
import { keyOf, PLANNED_FAILURE } from './handlers';
import { type Found, ofType } from './ledger';
import type { Rig } from './rig';
import { persist } from './workload';

/** How long nothing may change before what is unfinished counts as stuck. */
const STALL = 180_000;
/** How long a child that has not run may take to reach the search index. */
const INDEX_LAG = 15_000;

/** Waits for all work to end, and gives what Temporal says of each unit that it or the ledger knows. */
export async function settle({ client, db, ledger }: Rig, report: (line: string) => void): Promise<Found[]> {
  const found = new Map<string, Found>();
  let last = { state: '', at: Date.now() };
  while (true) {
    const outbox = await db.selectFrom('execution_units_outbox').select('id').execute();
    const entries = ledger.read();
    const listed = await persist(() => collect(client.list()));
    const known = [...ofType(entries, 'accepted'), ...ofType(entries, 'started')].map((e) => e.unitId);
    const ids = new Set([...known, ...listed.map(({ id }) => id)]);
    await forEachConcurrently(ids, 8, async (id) => {
      if (isFinal(found.get(id)?.status ?? 'active')) return;
      const unit = await persist(() => client.get(id));
      if (unit) found.set(id, toFound(unit));
    });

    const units = [...found.values()];
    const unfinished = outbox.length + units.filter(({ status }) => !isFinal(status)).length;
    const state = `${units.length} units, ${unfinished} unfinished`;
    if (state !== last.state) {
      report(state);
      last = { state, at: Date.now() };
    }
    if (unfinished === 0 && check([...ledger.read(), ...units]).length === 0) return units;
    if (Date.now() - last.at > (unfinished === 0 ? INDEX_LAG : STALL)) return units;
    await sleep(2000);
  }
}

function toFound({ id, handler, input, status, attempts, attemptLog }: UnitDetails): Found {
  const wasAnswered = (attempt: number) =>
    (status === 'succeeded' && attempt === attempts) ||
    attemptLog.some((entry) => entry.attempt === attempt && entry.error?.type === PLANNED_FAILURE);
  const timedOut = Array.from({ length: attempts }, (_, index) => index + 1).filter((n) => !wasAnswered(n));
  return { type: 'found', key: keyOf(handler, input), unitId: id, status, attempts, timedOut };
}
