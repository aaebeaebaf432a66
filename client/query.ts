// Filters, as queries for Temporal's search index. Users' text reaches a query only through `quote`.

import { checkOneOf, checkText, ifGiven, rejectUnknownOptions } from '../src/checks';
import { parseInstant } from '../src/duration';
import { toKeyword, toPrefixKeyword } from '../src/identity';
import type { UnitFilter } from '../src/record';
import { UNIT_STATUSES, type UnitStatus } from '../src/status';

/** Leaves out other workflows, and the runs that a long unit has left behind. */
const IS_UNIT = "UnitName IS NOT NULL AND ExecutionStatus != 'ContinuedAsNew'";

export const STATUS_QUERIES: Record<UnitStatus, string> = {
  scheduled: "ExecutionStatus = 'Running' AND UnitStatus = 'scheduled'",
  held: "ExecutionStatus = 'Running' AND UnitStatus = 'held'",
  active: "ExecutionStatus = 'Running' AND UnitStatus = 'active'",
  succeeded: "ExecutionStatus = 'Completed' AND UnitStatus != 'skipped'",
  failed: "ExecutionStatus = 'Failed' OR ExecutionStatus = 'TimedOut'",
  cancelled: "ExecutionStatus = 'Canceled' OR ExecutionStatus = 'Terminated'",
  skipped: "ExecutionStatus = 'Completed' AND UnitStatus = 'skipped'",
};

/** Text that would need escaping is hashed, as it was when it was indexed. */
export function quote(text: string): string {
  return `'${toKeyword(text)}'`;
}

export function isAmong(field: string, values: readonly string[]): string {
  return `${field} IN (${values.map(quote).join(', ')})`;
}

export function allOf(...clauses: (string | undefined)[]): string {
  return clauses.flatMap((clause) => (clause === undefined ? [] : [`(${clause})`])).join(' AND ');
}

export function checkStatuses<Status extends UnitStatus>(
  given: unknown,
  path: string,
  allowed: readonly Status[],
): Status[] {
  return [given].flat().map((status) => checkOneOf(status, path, allowed));
}

export function toQuery(filter: UnitFilter): string {
  const fields = [
    'handler',
    'status',
    'namePrefix',
    'correlationId',
    'parentId',
    'taskQueue',
    'since',
    'until',
  ];
  rejectUnknownOptions(filter, fields, 'a filter');
  const equals = (
    attribute: string,
    field: 'handler' | 'correlationId' | 'parentId' | 'taskQueue',
  ): string | undefined =>
    ifGiven(filter[field], (text) => `${attribute} = ${quote(checkText(text, field))}`);
  return allOf(
    IS_UNIT,
    equals('WorkflowType', 'handler'),
    equals('CorrelationId', 'correlationId'),
    equals('ParentUnitId', 'parentId'),
    equals('TaskQueue', 'taskQueue'),
    ifGiven(filter.status, statusQuery),
    ifGiven(filter.namePrefix, prefixQuery),
    ifGiven(filter.since, (when) => `StartTime >= '${parseInstant(when, 'since').toISOString()}'`),
    ifGiven(filter.until, (when) => `StartTime < '${parseInstant(when, 'until').toISOString()}'`),
  );
}

function statusQuery(given: UnitFilter['status']): string {
  const clauses = checkStatuses(given, 'status', UNIT_STATUSES).map(
    (status) => `(${STATUS_QUERIES[status]})`,
  );
  return clauses.length > 0 ? clauses.join(' OR ') : 'UnitName IS NULL';
}

/** It may match more than it should: SQLite ignores case, and the encoding is lossy. Lists check each row. */
function prefixQuery(prefix: string): string | undefined {
  if (prefix === '') return undefined;
  const whole = checkText(prefix, 'namePrefix')
    .slice(0, 255)
    .replace(/[\uD800-\uDBFF]$/, '');
  return whole === '' ? undefined : `UnitName STARTS_WITH '${toPrefixKeyword(whole)}'`;
}
