import type { ExecutionClient } from '../../client';
import { internalsOf } from '../../client/internals';
import { allRows } from '../../client/search-index';
import { sendSignal } from '../../client/signals';
import { GATE_SIGNALS, GATE_WORKFLOW } from '../../src/protocol';
import { collect, until } from '../support/until';

/** Makes the queue's one gate continue as new. A few large signals stand for thousands of units. */
export async function lengthenGate(units: ExecutionClient) {
  const { gateway } = internalsOf(units);
  const query = `WorkflowType = '${GATE_WORKFLOW}' AND TaskQueue = '${units.taskQueue}'`;
  const { execution } = await until(async () => (await collect(allRows(gateway, query)))[0]);
  const workflowId = execution!.workflowId!;
  const stranger = { unitId: ' '.repeat(400_000), ticket: 0 };
  await until(async () => {
    await sendSignal(gateway, { workflowId, name: GATE_SIGNALS.leave, args: [stranger] });
    const latest = await gateway.describe({ workflowId });
    return latest!.workflowExecutionInfo!.execution!.runId !== execution!.runId;
  });
}
