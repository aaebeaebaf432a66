// Acts on units that a filter found. The index lags, so each is first checked against what is stored now.

import type { ExecutionClient } from '../src/client-api';
import { ExecutionUnitsError } from '../src/errors';
import type { UnitDetails, UnitRecord } from '../src/record';
import { isFinal, type UnitStatus } from '../src/status';

/** Throws a `CONFLICT` for a unit that is to be left alone. */
export type ListedAction = (id: string) => Promise<unknown>;

/** A unit that was released since it was listed must not be cancelled as a held one. */
export async function cancelIfStill(
  client: ExecutionClient,
  id: string,
  statuses: readonly UnitStatus[],
): Promise<void> {
  const unit = await client.get(id);
  if (unit && !statuses.includes(unit.status)) throw leftAlone(`Its status is now ${unit.status}.`);
  await client.cancel(id);
}

/** Leaves a child to its parent's rerun: on its own, a step could run twice or out of order. */
export function rerunOfListed(
  client: ExecutionClient,
  listed: readonly UnitRecord[],
  statuses: readonly UnitStatus[],
): ListedAction {
  const parentIds = new Map(listed.map(({ id, parentId }) => [id, parentId]));
  const parents = new Map<string, Promise<UnitDetails | undefined>>();

  async function isRerun(parentId: string): Promise<boolean> {
    if (parentIds.has(parentId)) return true;
    // An earlier page or command may have rerun it.
    if (!parents.has(parentId)) parents.set(parentId, client.get(parentId));
    const parent = await parents.get(parentId);
    return parent !== undefined && !isFinal(parent.status) && parent.earlierRuns.length > 0;
  }

  return async (id) => {
    const parentId = parentIds.get(id);
    if (parentId !== undefined && (await isRerun(parentId)))
      throw leftAlone(`Its parent ${parentId} is rerun, and reruns the children it started.`);
    return client.rerun(id, { ifStatus: statuses.filter(isFinal) });
  };
}

function leftAlone(reason: string): ExecutionUnitsError {
  return new ExecutionUnitsError('CONFLICT', reason, { hint: 'Name its id to take it anyway.' });
}
