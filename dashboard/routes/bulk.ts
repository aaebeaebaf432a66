import type { z } from 'zod';
import { cancelIfStill, rerunOfListed } from '../../client/listed';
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

interface Selected {
  ids: string[];
  /** Empty where the request names ids. */
  units: UnitRecord[];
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
    async handle(call) {
      const { client, body } = call;
      const { ifStatus = [body.filter?.status ?? ('failed' as const)].flat().filter(isFinal) } = body;
      const selected = await select(client, body, ifStatus);
      return actOnEach(call, selected, rerunOfListed(client, selected.units, ifStatus));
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
    async handle(call) {
      const { client, body } = call;
      const statuses = narrow(PENDING_STATUSES, body.filter);
      return actOnEach(call, await select(client, body, statuses), (id) =>
        cancelIfStill(client, id, statuses),
      );
    },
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
): Promise<Selected> {
  if (ids && !filter) return { ids: [...new Set(ids)], units: [] };
  if (ids || !filter) throw invalidOption('filter', 'either "ids" or "filter"', filter);
  // As from a script's unset variable, where it would take every unit.
  if (filter.namePrefix === '') throw invalidOption('filter.namePrefix', 'the start of a name', '');
  const status = narrow(statuses, filter);
  if (status.length === 0) return { ids: [], units: [] };
  const page = await client.listPage({ ...filter, status }, { size: BULK_SIZE, cursor });
  return { ids: page.units.map((unit) => unit.id), ...page };
}

/** A unit that has changed or gone since it was listed is passed over. */
async function actOnEach(
  { body, note }: Call<never, unknown, Selection>,
  { ids, cursor }: Selected,
  act: (id: string) => Promise<unknown>,
): Promise<z.infer<typeof BulkReport>> {
  const unitIds: string[] = [];
  const failures: z.infer<typeof BulkReport>['failures'] = [];
  note({ filter: body.filter, unitIds });
  for (const group of chunked(ids, AT_ONCE)) {
    const thrown = new Map<string, unknown>();
    await Promise.all(
      group.map((id) =>
        act(id).then(
          () => unitIds.push(id),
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
