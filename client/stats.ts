import { setTimeout as sleep } from 'node:timers/promises';
import type { HandlerStats, UnitFilter, UnitRecord } from '../src/record';
import { UNIT_STATUSES, type UnitStatus } from '../src/status';
import type { ClientInternals } from './internals';
import { list, scopeOf } from './listing';
import { allOf, isAmong, STATUS_QUERIES, toQuery } from './query';
import { allRows, countRows, MAX_PAGE_SIZE, replacedQueries, rowPage, withoutReplaced } from './search-index';
import { statusOf, toRecord } from './summary';
import { attributeOf, type WorkflowRow } from './wire';

/** Temporal allows a namespace 10 searches a second, for all its clients. This takes at most 8. */
const SEARCH_INTERVAL = 125;
const DISCOVERY_PAGE_SIZE = 200;

/** Counts can be grouped only by Temporal's own status, so the statuses that it lacks are counted apart. */
const OWN_STATUSES = ['scheduled', 'held', 'skipped'] as const;
const GROUPED_STATUSES: Partial<Record<string, UnitStatus>> = {
  Running: 'active',
  Completed: 'succeeded',
  Failed: 'failed',
  TimedOut: 'failed',
  Canceled: 'cancelled',
  Terminated: 'cancelled',
};

export async function stats(client: ClientInternals, filter: UnitFilter = {}): Promise<HandlerStats[]> {
  const figures = new Figures(client);
  const query = toQuery(filter);
  if (filter.namePrefix) {
    for await (const unit of list(client, filter, MAX_PAGE_SIZE)) figures.add(unit.handler, unit.status, 1);
  } else if (!(await figures.countIfFew(query))) {
    const statuses = Object.values(GROUPED_STATUSES).flatMap((status) => status ?? []);
    await figures.count(
      allOf(query, [...new Set(statuses)].map((status) => `(${STATUS_QUERIES[status]})`).join(' OR ')),
    );
    for (const status of OWN_STATUSES) await figures.count(allOf(query, STATUS_QUERIES[status]), status);
    for (const replaced of await replacedQueries(client, query, scopeOf(filter))) {
      for await (const row of allRows(client.gateway, replaced)) figures.addRow(row, -1);
    }
  }
  await figures.time(query, filter.namePrefix ?? '');
  return figures.byHandler();
}

class Figures {
  private readonly handlers = new Map<string, HandlerStats>();
  private searchedAt = -Infinity;

  constructor(private readonly client: ClientInternals) {}

  add(handler: string, status: UnitStatus, count: number): void {
    const counts = Object.fromEntries(UNIT_STATUSES.map((name) => [name, 0])) as HandlerStats['counts'];
    const figures = this.handlers.get(handler) ?? { handler, total: 0, counts };
    this.handlers.set(handler, figures);
    const change = Math.max(count, -figures.counts[status]);
    figures.counts[status] += change;
    figures.total += change;
  }

  addRow(row: WorkflowRow, count: number): void {
    this.add(row.type?.name ?? '', statusOf(row.status, attributeOf(row, 'UnitStatus')), count);
  }

  /** Says whether one page held every row. */
  async countIfFew(query: string): Promise<boolean> {
    const { rows, next } = await this.paced(() => rowPage(this.client.gateway, query, DISCOVERY_PAGE_SIZE));
    if (!next) for (const row of await withoutReplaced(this.client, rows)) this.addRow(row, 1);
    return !next;
  }

  /** A page names the handlers with many rows, which are then counted; the last page holds all other rows. */
  async count(query: string, status?: UnitStatus): Promise<void> {
    const { gateway } = this.client;
    const counted: string[] = [];
    while (true) {
      const others =
        counted.length > 0 ? isAmong('WorkflowType', counted).replace(' IN ', ' NOT IN ') : undefined;
      const { rows, next } = await this.paced(() =>
        rowPage(gateway, allOf(query, others), DISCOVERY_PAGE_SIZE),
      );
      const handlers = new Set(
        rows.map((row) => row.type?.name ?? '').filter((name) => !counted.includes(name)),
      );
      if (!next || handlers.size === 0) {
        for (const row of rows) this.addRow(row, 1);
        return;
      }
      for (const handler of handlers) {
        const grouped = `${allOf(query, isAmong('WorkflowType', [handler]))} GROUP BY ExecutionStatus`;
        for (const [group, total] of (await this.paced(() => countRows(gateway, grouped))).groups) {
          this.add(handler, status ?? GROUPED_STATUSES[group] ?? 'active', total);
        }
        counted.push(handler);
      }
    }
  }

  /** Cancelled and skipped units say nothing of how long the work takes. */
  async time(query: string, namePrefix: string): Promise<void> {
    const { gateway } = this.client;
    const ran = allOf(query, `(${STATUS_QUERIES.succeeded}) OR (${STATUS_QUERIES.failed})`);
    const { rows } = await this.paced(() => rowPage(gateway, ran, MAX_PAGE_SIZE));
    const latest = await this.paced(() => withoutReplaced(this.client, rows));
    const records = await Promise.all(latest.map((row) => toRecord(row, gateway.converter)));
    for (const figures of this.handlers.values()) {
      const own = records.filter(
        ({ handler, name }) => handler === figures.handler && name.startsWith(namePrefix),
      );
      const sorted = own.map(durationOf).sort((a, b) => a - b);
      const at = (share: number): number => sorted[Math.ceil(share * sorted.length) - 1] ?? 0;
      if (own.length > 0)
        figures.durationMs = { samples: own.length, p50: at(0.5), p90: at(0.9), p99: at(0.99), max: at(1) };
    }
  }

  byHandler(): HandlerStats[] {
    return [...this.handlers.values()]
      .filter(({ total }) => total > 0)
      .sort((a, b) => (a.handler < b.handler ? -1 : 1));
  }

  private async paced<Reply>(search: () => Promise<Reply>): Promise<Reply> {
    const early = this.searchedAt + SEARCH_INTERVAL - performance.now();
    if (early > 0) await sleep(early);
    this.searchedAt = performance.now();
    return search();
  }
}

function durationOf({ createdAt, skipUntil = createdAt, finishedAt = createdAt }: UnitRecord): number {
  return Math.max(0, finishedAt.getTime() - Math.max(createdAt.getTime(), skipUntil.getTime()));
}
