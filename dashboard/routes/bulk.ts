import type { z } from 'zod';
import type { ExecutionClient } from '../../src/client-api';
import { invalidOption } from '../../src/errors';
import { chunked } from '../../src/objects';
import type { UnitFilter, UnitRecord } from '../../src/record';
import { isFinal, PENDING_STATUSES, type UnitStatus } from '../../src/status';
import { toProblem } from '../http-error';
import { type Call, route } from '../route';
import { closed } from '../wire/common';
import { BULK_SIZE, bulkFields, BulkReport, IfStatus } from '../wire/units';

const AT_ONCE = 10;

interface Selection {
  ids?: string[];
  filter?: UnitFilter;
  cursor?: string;
}

// One request does one page and keeps nothing, so that any replica can take the next.
export const bulkRoutes = [
  route({
    id: 'rerunUnits',
    method: 'POST',
    path: '/api/bulk/rerun',
    role: 'admin',
    summary: `Rerun up to ${BULK_SIZE} units, by ids or by a filter`,
    body: closed({
      ...bulkFields,
      ifStatus: IfStatus.describe(`By default the filter's final statuses, else "failed".`),
    }),
    reply: BulkReport,
    handle(call) {
      const { filter, ifStatus = [filter?.status ?? ('failed' as const)].flat().filter(isFinal) } = call.body;
      return actOnEach(call, ifStatus, async (id, listed) => {
        // Its parent's rerun takes it along. On its own, a step could run twice or out of order.
        if (listed.has(listed.get(id)?.parentId ?? '')) return false;
        await call.client.rerun(id, { ifStatus });
        return true;
      });
    },
  }),
  route({
    id: 'cancelUnits',
    method: 'POST',
    path: '/api/bulk/cancel',
    role: 'admin',
    summary: `Cancel up to ${BULK_SIZE} unfinished units, by ids or by a filter`,
    body: closed(bulkFields),
    reply: BulkReport,
    handle: (call) =>
      actOnEach(call, PENDING_STATUSES, async (id) => {
        // The index lags, and a unit that was released since must not be cancelled as a held one.
        const unit = await call.client.get(id);
        if (!unit || !narrow(PENDING_STATUSES, call.body.filter).includes(unit.status)) return false;
        await call.client.cancel(id);
        return true;
      }),
  }),
];

function narrow(statuses: readonly UnitStatus[], filter: UnitFilter | undefined): UnitStatus[] {
  const wanted = [filter?.status ?? statuses].flat();
  return statuses.filter((status) => wanted.includes(status));
}

async function select(
  client: ExecutionClient,
  { ids, filter, cursor }: Selection,
  statuses: readonly UnitStatus[],
): Promise<{ ids: string[]; units?: UnitRecord[]; cursor?: string }> {
  if (ids && !filter) return { ids: [...new Set(ids)] };
  if (ids || !filter) throw invalidOption('filter', 'either "ids" or "filter"', filter);
  const status = narrow(statuses, filter);
  if (status.length === 0) return { ids: [] };
  const page = await client.listPage({ ...filter, status }, { size: BULK_SIZE, cursor });
  return { ids: page.units.map((unit) => unit.id), ...page };
}

/** `act` tells whether the unit was one to act on. `listed` has the units that a filter found. */
async function actOnEach(
  { client, body, note }: Call<never, unknown, Selection>,
  statuses: readonly UnitStatus[],
  act: (id: string, listed: ReadonlyMap<string, UnitRecord>) => Promise<boolean>,
): Promise<z.infer<typeof BulkReport>> {
  const { ids, units = [], cursor } = await select(client, body, statuses);
  const listed = new Map(units.map((unit) => [unit.id, unit]));
  const unitIds: string[] = [];
  const failures: z.infer<typeof BulkReport>['failures'] = [];
  note({ filter: body.filter, unitIds });
  for (const group of chunked(ids, AT_ONCE)) {
    const thrown = new Map<string, unknown>();
    await Promise.all(
      group.map((id) =>
        act(id, listed).then(
          (acted) => acted && unitIds.push(id),
          (error: unknown) => thrown.set(id, error),
        ),
      ),
    );
    for (const [id, cause] of thrown) {
      const { status, error } = toProblem(cause);
      // These would fail every other unit too.
      if (status === 403 || status >= 500) throw cause;
      if (status !== 404 && status !== 409) failures.push({ id, error });
    }
  }
  return { done: unitIds.length, passed: ids.length - unitIds.length - failures.length, failures, cursor };
}
