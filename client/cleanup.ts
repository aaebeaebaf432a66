import { checkBoolean, rejectUnknownOptions } from '../src/checks';
import type { CleanupOptions } from '../src/client-api';
import { parseDuration } from '../src/duration';
import { FINAL_STATUSES } from '../src/status';
import { forEachConcurrently } from './concurrently';
import { unlessMissing } from './grpc-errors';
import type { ClientInternals } from './internals';
import { allOf, checkStatuses, quote, toQuery } from './query';
import { allRows } from './search-index';
import { attributeOf, toMilliseconds, type WorkflowRow } from './wire';

export async function cleanup(
  client: ClientInternals,
  options: CleanupOptions,
): Promise<{ deleted: number }> {
  rejectUnknownOptions(options, ['olderThan', 'status', 'handler', 'dryRun', 'onProgress'], 'cleanup');
  const { gateway } = client;
  const cutoff = new Date(Math.max(0, Date.now() - parseDuration(options.olderThan, 'olderThan')));
  const status = checkStatuses(options.status ?? FINAL_STATUSES, 'status', FINAL_STATUSES);
  const dryRun = checkBoolean(options.dryRun ?? false, 'dryRun');
  const query = allOf(
    toQuery({ status, handler: options.handler }),
    `CloseTime <= '${cutoff.toISOString()}'`,
  );

  let deleted = 0;
  await forEachConcurrently(allRows(gateway, query), 8, async (row) => {
    // The index may not yet know that the unit has been rerun.
    const latest = (await gateway.describe({ workflowId: row.execution?.workflowId ?? '' }))
      ?.workflowExecutionInfo;
    if (!latest || latest.execution?.runId !== row.execution?.runId) return;
    if (!dryRun) await deleteUnit(client, latest);
    deleted++;
    options.onProgress?.(deleted);
  });
  if (deleted > 0 && !dryRun) {
    gateway.logger.warn(
      { deleted },
      'Deleted finished units. Their reference ids are free, and no longer stop a duplicate',
    );
  }
  return { deleted };
}

/** Earlier runs go first: without the rerun that replaced it, an old run would pass for the unit. */
async function deleteUnit({ gateway }: ClientInternals, latest: WorkflowRow): Promise<void> {
  const { workflowId, runId } = latest.execution ?? {};
  const runs: WorkflowRow[] = [];
  if (
    attributeOf(latest, 'UnitRerunOf') !== undefined ||
    (latest.firstRunId && latest.firstRunId !== runId)
  ) {
    const sameId = `WorkflowId = ${quote(workflowId ?? '')} AND StartTime <= '${startOf(latest)}'`;
    for await (const row of allRows(gateway, sameId))
      if (row.closeTime && row.execution?.runId !== runId) runs.unshift(row);
  }
  for (const { execution } of [...runs, latest]) {
    const request = { namespace: gateway.namespace, workflowExecution: execution };
    await unlessMissing(
      gateway.call('write', ({ workflowService }) => workflowService.deleteWorkflowExecution(request)),
    );
  }
}

function startOf(row: WorkflowRow): string {
  return new Date(toMilliseconds(row.startTime) ?? 0).toISOString();
}
