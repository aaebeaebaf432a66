import { checkInteger, checkText, ifGiven, rejectUnknownOptions } from '../src/checks';
import type { ListPage } from '../src/client-api';
import { invalidOption } from '../src/errors';
import { sha256Hex } from '../src/identity';
import { pick } from '../src/objects';
import type { Progress, UnitFilter, UnitRecord } from '../src/record';
import { isFinal, type UnitStatus } from '../src/status';
import { mapConcurrently } from './concurrently';
import type { ClientInternals } from './internals';
import { toQuery } from './query';
import { countRows, MAX_PAGE_SIZE, replacedQueries, rowPage, withoutReplaced } from './search-index';
import { findUnit, toRecord } from './summary';

const FIRST_PAGE_SIZE = 100;
const CHECKSUM_LENGTH = 6;

export async function listPage(
  client: ClientInternals,
  filter: UnitFilter = {},
  page: { size?: number; cursor?: string } = {},
): Promise<ListPage> {
  rejectUnknownOptions(page, ['size', 'cursor'], 'a page');
  const size = checkInteger(page.size ?? FIRST_PAGE_SIZE, 'size', 1, MAX_PAGE_SIZE);
  const { rows, next } = await rowPage(
    client.gateway,
    toQuery(filter),
    size,
    ifGiven(page.cursor, readCursor),
  );
  const latest = await withoutReplaced(client, rows);
  const records = await Promise.all(latest.map((row) => toRecord(row, client.gateway.converter)));
  const units = records.filter(({ name }) => name.startsWith(filter.namePrefix ?? ''));
  return next ? { units, cursor: toCursor(next) } : { units };
}

/** It starts with a checksum, since Temporal answers a damaged token as it would in an outage. */
function toCursor(token: Uint8Array): string {
  const text = Buffer.from(token).toString('base64url');
  return sha256Hex(text).slice(0, CHECKSUM_LENGTH) + text;
}

function readCursor(cursor: string): Uint8Array {
  const token = Buffer.from(checkText(cursor, 'cursor').slice(CHECKSUM_LENGTH), 'base64url');
  if (toCursor(token) !== cursor) throw invalidOption('cursor', 'the cursor of the page before', cursor);
  return token;
}

export async function* list(
  client: ClientInternals,
  filter?: UnitFilter,
  firstSize = FIRST_PAGE_SIZE,
): AsyncIterable<UnitRecord> {
  // Unfinished units come first, so one that ends during the scan would come again.
  const listedUnfinished = new Set<string>();
  let page: ListPage | undefined;
  do {
    page = await listPage(client, filter, { size: page ? MAX_PAGE_SIZE : firstSize, cursor: page?.cursor });
    for (const unit of page.units) {
      if (listedUnfinished.has(unit.id)) continue;
      if (!isFinal(unit.status)) listedUnfinished.add(unit.id);
      yield unit;
    }
  } while (page.cursor !== undefined);
}

/** The part of a filter that holds for every run of a unit. */
export function scopeOf(filter: UnitFilter): string {
  return toQuery(pick(filter, ['handler', 'correlationId', 'parentId', 'taskQueue']));
}

export async function count(client: ClientInternals, filter: UnitFilter = {}): Promise<number> {
  const query = toQuery(filter);
  // The index matches a prefix only roughly.
  if (filter.namePrefix) return countByListing(client, filter);
  let total = (await countRows(client.gateway, query)).total;
  if (total === 0 || (filter.status !== undefined && ![filter.status].flat().some(isFinal))) return total;
  for (const replaced of await replacedQueries(client, query, scopeOf(filter))) {
    total -= (await countRows(client.gateway, replaced)).total;
  }
  return Math.max(0, total);
}

async function countByListing(client: ClientInternals, filter: UnitFilter): Promise<number> {
  const units = list(client, filter, MAX_PAGE_SIZE)[Symbol.asyncIterator]();
  let total = 0;
  while (!(await units.next()).done) total++;
  return total;
}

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
