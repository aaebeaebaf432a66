import { checkInteger, checkText, ifGiven, rejectUnknownOptions } from '../src/checks';
import type { ListPage } from '../src/client-api';
import { invalidOption } from '../src/errors';
import { sha256Hex } from '../src/identity';
import { pick } from '../src/objects';
import type { UnitFilter, UnitRecord } from '../src/record';
import { isFinal } from '../src/status';
import type { ClientInternals } from './internals';
import { toQuery } from './query';
import { countRows, MAX_PAGE_SIZE, replacedQueries, rowPage, withoutReplaced } from './search-index';
import { toRecord } from './summary';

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
