// The units that share a correlation id or a parent.

import { checkText } from '../src/checks';
import type { Progress, UnitRecord } from '../src/record';
import { isFinal, type UnitStatus } from '../src/status';
import { mapConcurrently } from './concurrently';
import type { ClientInternals } from './internals';
import { list } from './listing';
import { MAX_PAGE_SIZE } from './search-index';
import { findUnit } from './summary';

/** The index's answer, mended with what this client knows better. */
export async function findFamily(
  client: ClientInternals,
  field: 'correlationId' | 'parentId',
  value: string,
): Promise<UnitRecord[]> {
  checkText(value, field);
  const own = client.recent.where((unit) => unit[field] === value);
  const family = new Map<string, UnitRecord>();
  for await (const unit of list(client, { [field]: value }, MAX_PAGE_SIZE)) {
    if (!family.has(unit.id)) family.set(unit.id, unit);
  }
  const lagging = own.filter(([id, { hasEnded }]) => {
    const listed = family.get(id);
    return !listed || (hasEnded === true && !isFinal(listed.status));
  });
  for (const found of await mapConcurrently(lagging, 16, ([id]) => findUnit(client, id))) {
    if (found?.record[field] === value) family.set(found.record.id, found.record);
  }
  return [...family.values()].reverse().sort((a, b) => a.createdAt.getTime() - b.createdAt.getTime());
}

/** Text is a correlation id or, where no unit has that, the id of a unit. */
export async function findRelated(
  client: ClientInternals,
  unit: string | { readonly id?: string; readonly correlationId: string },
): Promise<UnitRecord[]> {
  // A built unit's own correlation id may have been provisional.
  const given = typeof unit === 'string' ? unit : (client.recent.get(unit.id ?? '') ?? unit).correlationId;
  const family = await findFamily(client, 'correlationId', given);
  const correlationId = family.length === 0 && (await findUnit(client, given))?.record.correlationId;
  return correlationId ? findFamily(client, 'correlationId', correlationId) : family;
}

export function progressOf(units: readonly UnitRecord[]): Progress {
  const having = (status: UnitStatus): number => units.filter((unit) => unit.status === status).length;
  const total = units.length;
  const pending = units.filter(({ status }) => !isFinal(status)).length;
  return {
    total,
    succeeded: having('succeeded'),
    failed: having('failed'),
    cancelled: having('cancelled'),
    skipped: having('skipped'),
    pending,
    percent: total === 0 ? 0 : Math.floor((100 * (total - pending)) / total),
  };
}
