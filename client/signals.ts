import type { temporal } from '@temporalio/proto';
import type { Gateway } from './gateway';
import { unlessMissing } from './grpc-errors';

export interface Signal {
  workflowId: string;
  name: string;
  args: readonly unknown[];
}

export type WorkflowStart = Pick<
  temporal.api.workflowservice.v1.ISignalWithStartWorkflowExecutionRequest,
  'workflowType' | 'taskQueue' | 'workflowTaskTimeout' | 'priority'
>;

/** Says whether the workflow was still running. */
export async function sendSignal(gateway: Gateway, { workflowId, name, args }: Signal): Promise<boolean> {
  const request = {
    ...gateway.envelope(),
    workflowExecution: { workflowId },
    signalName: name,
    input: await gateway.converter.encode(args),
  };
  const reply = await unlessMissing(
    gateway.call('write', ({ workflowService }) => workflowService.signalWorkflowExecution(request)),
  );
  return reply !== undefined;
}

/** Where the workflow is not running, it is first started, with `input` as its one argument. */
export async function signalWithStart(
  gateway: Gateway,
  { workflowId, name, args }: Signal,
  start: WorkflowStart,
  input: unknown,
): Promise<void> {
  const request = {
    ...gateway.envelope(),
    ...start,
    workflowId,
    input: await gateway.converter.encode([input]),
    signalName: name,
    signalInput: await gateway.converter.encode(args),
  };
  await gateway.call('write', ({ workflowService }) =>
    workflowService.signalWithStartWorkflowExecution(request),
  );
}
