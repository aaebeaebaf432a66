import { ExecutionUnitsError, preview } from '../src/errors';
import { checkText } from '../src/checks';
import { RESERVED_PREFIX } from '../src/identity';
import type { UnitMemo } from '../src/indexing';
import { compact } from '../src/objects';
import { dueTime } from '../src/options';
import { DEFAULT_PRIORITY } from '../src/priority';
import type { UnitRecord } from '../src/record';
import { PENDING_STATUSES, type UnitStatus } from '../src/status';
import type { ClientInternals } from './internals';
import {
  attributeOf,
  type Converter,
  type Description,
  toMilliseconds,
  WorkflowExecutionStatus,
  type WorkflowRow,
} from './wire';

/** A unit's latest run, as Temporal itself has it. */
export interface FoundUnit {
  record: UnitRecord;
  description: Description;
  row: WorkflowRow;
}

export async function findUnit(
  { gateway, taskQueue }: ClientInternals,
  id: string,
): Promise<FoundUnit | undefined> {
  const description = await gateway.describe({ workflowId: checkText(id, 'id') });
  const row = description?.workflowExecutionInfo;
  if (!description || !row) return undefined;
  const record = await toRecord(row, gateway.converter);
  record.taskQueue ||= description.executionConfig?.taskQueue?.name ?? '';
  // A unit that was started from outside has no attributes until a worker has seen it.
  const isOurs = record.taskQueue === taskQueue && !record.handler.startsWith(RESERVED_PREFIX);
  // What succeeded without them is a schedule's firing that was not due.
  const isUnseen = isOurs && record.status !== 'succeeded';
  return attributeOf(row, 'UnitName') !== undefined || isUnseen ? { record, description, row } : undefined;
}

export async function requireUnit(client: ClientInternals, id: string): Promise<FoundUnit> {
  const found = await findUnit(client, id);
  if (!found) throw noSuchUnit(id);
  return found;
}

export function noSuchUnit(id: string): ExecutionUnitsError {
  return new ExecutionUnitsError('NOT_FOUND', `No unit has the id ${preview(id)}.`, {
    hint: 'Check the id and the namespace. A finished unit is kept only for the retention period.',
  });
}

export async function readMemo(
  row: WorkflowRow,
  converter: Converter,
  ...fields: (keyof UnitMemo)[]
): Promise<UnitMemo> {
  return converter.decodeFields(row.memo?.fields, fields);
}

export async function toRecord(row: WorkflowRow, converter: Converter): Promise<UnitRecord> {
  const { unit: facts = {} } = await readMemo(row, converter, 'unit');
  const handler = row.type?.name ?? '';
  const createdAt = facts.createdAt ?? toMilliseconds(row.startTime) ?? 0;
  return compact<UnitRecord>({
    id: row.execution?.workflowId ?? '',
    runId: row.execution?.runId ?? '',
    name: facts.name ?? attributeOf(row, 'UnitName') ?? handler,
    handler,
    description: facts.description,
    status: statusOf(row.status, attributeOf(row, 'UnitStatus')),
    mode: facts.mode ?? 'synchronous',
    priority: facts.priority ?? DEFAULT_PRIORITY,
    referenceId: facts.referenceId,
    correlationId: facts.correlationId ?? attributeOf(row, 'CorrelationId') ?? '',
    parentId: facts.parentId ?? attributeOf(row, 'ParentUnitId'),
    taskQueue: row.taskQueue ?? '',
    skipUntil: toDate(dueTime(facts, createdAt)),
    createdAt: new Date(createdAt),
    finishedAt: toDate(toMilliseconds(row.closeTime)),
  });
}

function toDate(milliseconds: number | undefined): Date | undefined {
  return milliseconds === undefined ? undefined : new Date(milliseconds);
}

/** A final status is Temporal's own, so that ending a unit costs no write to its attributes. */
export function statusOf(status: WorkflowRow['status'], attribute: string | undefined): UnitStatus {
  switch (status) {
    case WorkflowExecutionStatus.WORKFLOW_EXECUTION_STATUS_COMPLETED:
      return attribute === 'skipped' ? 'skipped' : 'succeeded';
    case WorkflowExecutionStatus.WORKFLOW_EXECUTION_STATUS_FAILED:
    case WorkflowExecutionStatus.WORKFLOW_EXECUTION_STATUS_TIMED_OUT:
      return 'failed';
    case WorkflowExecutionStatus.WORKFLOW_EXECUTION_STATUS_CANCELED:
    case WorkflowExecutionStatus.WORKFLOW_EXECUTION_STATUS_TERMINATED:
      return 'cancelled';
    default:
      return PENDING_STATUSES.find((pending) => pending === attribute) ?? 'active';
  }
}
