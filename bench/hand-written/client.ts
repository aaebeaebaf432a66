import assert from 'node:assert/strict';
import { randomUUID } from 'node:crypto';
import type { Client, WorkflowHandle } from '@temporalio/client';

export function startWorkflow(client: Client, taskQueue: string, eager = false): Promise<WorkflowHandle> {
  return client.workflow.start('handWritten', {
    workflowId: randomUUID(),
    taskQueue,
    args: [{ n: 1 }],
    requestEagerStart: eager,
  });
}

/** Runs one workflow to its end, and gives its id. */
export async function runWorkflow(client: Client, taskQueue: string, eager = false): Promise<string> {
  const handle = await startWorkflow(client, taskQueue, eager);
  assert.deepEqual(await handle.result(), { n: 1 });
  return handle.workflowId;
}

/** Runs a parent that hands the items to children, `chunkSize` to each. */
export async function runParent(
  client: Client,
  taskQueue: string,
  items: unknown[],
  chunkSize: number,
): Promise<void> {
  const options = { workflowId: randomUUID(), taskQueue, args: [items, chunkSize] };
  assert.equal(await client.workflow.execute('handWrittenParent', options), items.length);
}
