import type { Gateway } from '../client/gateway';
import { unlessMissing } from '../client/grpc-errors';
import { RESERVED_PREFIX } from '../src/identity';

/**
 * A worker with a Reader's token would start, and then be refused every task without saying so. This asks
 * for a write that changes nothing, on a workflow that does not exist.
 */
export async function checkMayWork(gateway: Gateway): Promise<void> {
  const request = { namespace: gateway.namespace, execution: { workflowId: `${RESERVED_PREFIX}nothing` } };
  await unlessMissing(
    gateway.call('write', ({ workflowService }) => workflowService.resetStickyTaskQueue(request)),
  );
}
