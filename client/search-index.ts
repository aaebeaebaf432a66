// Temporal's search index has a row for every run. A rerun's row names the run that it replaced.

import { chunked } from '../src/objects';
import { isUnknownAttribute } from './attributes';
import type { Gateway } from './gateway';
import type { ClientInternals } from './internals';
import { allOf, isAmong } from './query';
import { attributeOf, nextPage, type WorkflowRow } from './wire';

export const MAX_PAGE_SIZE = 1000;
const SEARCH = { timeout: 20_000 };

export interface RowPage {
  rows: WorkflowRow[];
  next?: Uint8Array;
}

/** A namespace that lacks the attributes has never had a unit. */
function orNothing<Reply>(search: Promise<Reply>): Promise<Reply | undefined> {
  return search.catch((error: unknown) => {
    if (isUnknownAttribute(error)) return undefined;
    throw error;
  });
}

export async function rowPage(
  gateway: Gateway,
  query: string,
  pageSize: number,
  nextPageToken?: Uint8Array,
): Promise<RowPage> {
  const request = { namespace: gateway.namespace, query, pageSize, nextPageToken };
  const reply = await orNothing(
    gateway.call('read', ({ workflowService }) => workflowService.listWorkflowExecutions(request), SEARCH),
  );
  return { rows: reply?.executions ?? [], next: reply && nextPage(reply) };
}

export async function* allRows(gateway: Gateway, query: string): AsyncIterable<WorkflowRow> {
  let page: RowPage | undefined;
  do {
    page = await rowPage(gateway, query, MAX_PAGE_SIZE, page?.next);
    yield* page.rows;
  } while (page.next);
}

export interface RowCount {
  total: number;
  /** With `GROUP BY`: the count for each value. */
  groups: Map<string, number>;
}

export async function countRows(gateway: Gateway, query: string): Promise<RowCount> {
  const request = { namespace: gateway.namespace, query };
  const reply = await orNothing(
    gateway.call('read', ({ workflowService }) => workflowService.countWorkflowExecutions(request), SEARCH),
  );
  const groups = (reply?.groups ?? []).map(({ groupValues, count }): [string, number] => [
    JSON.parse(Buffer.from(groupValues?.[0]?.data ?? []).toString()) as string,
    Number(count),
  ]);
  return { total: Number(reply?.count ?? 0), groups: new Map(groups) };
}

/** The runs that were replaced by reruns which match `query`, or by this client's own. */
export async function replacedRuns(
  { gateway, recent }: ClientInternals,
  query: string,
): Promise<Set<string>> {
  const replaced = new Set(recent.replacedRuns());
  for await (const row of allRows(gateway, query)) replaced.add(attributeOf(row, 'UnitRerunOf') ?? '');
  return replaced;
}

export async function withoutReplaced(client: ClientInternals, rows: WorkflowRow[]): Promise<WorkflowRow[]> {
  const runIdOf = (row: WorkflowRow): string => row.execution?.runId ?? '';
  const closed = rows.filter((row) => row.closeTime).map(runIdOf);
  const replaced =
    closed.length > 0
      ? await replacedRuns(client, isAmong('UnitRerunOf', closed))
      : new Set(client.recent.replacedRuns());
  return rows.filter((row) => !replaced.has(runIdOf(row)));
}

/** Queries for those rows of `query` whose runs were replaced. `scope` narrows the search for the reruns. */
export async function replacedQueries(
  client: ClientInternals,
  query: string,
  scope: string,
): Promise<string[]> {
  const replaced = await replacedRuns(client, allOf(scope, 'UnitRerunOf IS NOT NULL'));
  return chunked([...replaced], MAX_PAGE_SIZE).map((runIds) => allOf(query, isAmong('RunId', runIds)));
}
