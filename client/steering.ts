import { randomUUID } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import { type Instant, parseInstant } from '../src/duration';
import { ExecutionUnitsError, preview } from '../src/errors';
import { RESERVED_PREFIX } from '../src/identity';
import { SIGNALS } from '../src/protocol';
import { isFinal } from '../src/status';
import { steer, type Steering } from '../src/steering';
import { encodeValue } from '../src/values';
import { readUnit } from './details';
import type { Gateway } from './gateway';
import { GrpcCode, hasCode, unlessMissing } from './grpc-errors';
import type { ClientInternals } from './internals';
import { type FoundUnit, noSuchUnit, requireUnit } from './summary';
import { isBuffering, type RunRef, toMilliseconds } from './wire';

/** Longer only where a worker died in the middle of a workflow task. */
const BUFFER_PATIENCE = 2000;

export async function hold(client: ClientInternals, id: string): Promise<void> {
  await signal(client, await requireUnit(client, id), { name: SIGNALS.hold });
}

export async function release(client: ClientInternals, id: string, moreInput: unknown): Promise<void> {
  const steering = { name: SIGNALS.release, argument: encodeValue(moreInput, 'moreInput') };
  if (moreInput === undefined) return signal(client, await requireUnit(client, id), steering);
  const stored = await readUnit(client, id);
  if (!stored) throw noSuchUnit(id);
  // Throws where the merged input would be too large, which the workflow could only ignore.
  steer(stored.unit, steering);
  await signal(client, stored, steering);
}

export async function reschedule(client: ClientInternals, id: string, when: Instant): Promise<void> {
  const argument = parseInstant(when, 'when').toISOString();
  await signal(client, await requireUnit(client, id), { name: SIGNALS.reschedule, argument });
}

export async function cancel(client: ClientInternals, id: string): Promise<void> {
  const { gateway } = client;
  if (isFinal((await requireUnit(client, id)).record.status)) return;
  const request = { ...envelope(gateway), workflowExecution: { workflowId: id } };
  await unlessMissing(
    gateway.call('write', ({ workflowService }) => workflowService.requestCancelWorkflowExecution(request)),
  );
}

async function signal(
  { gateway }: ClientInternals,
  { record, description }: FoundUnit,
  { name, argument }: Steering,
): Promise<void> {
  if (isFinal(record.status)) throw hasFinished(record.id, name);
  // A retry that is already queued would beat the signal to a worker. The workflow replaces a paused activity.
  for (const { activityId, activityType } of description.pendingActivities ?? []) {
    const isHandler = activityId && !activityType?.name?.startsWith(RESERVED_PREFIX);
    if (isHandler) await pauseActivity(gateway, { workflowId: record.id, runId: record.runId }, activityId);
  }
  const request = {
    ...envelope(gateway),
    workflowExecution: { workflowId: record.id },
    signalName: name,
    input: await gateway.converter.encode(argument === undefined ? [] : [argument]),
  };
  const sent = await unlessMissing(
    gateway.call('write', ({ workflowService }) => workflowService.signalWorkflowExecution(request)),
  );
  if (!sent) throw hasFinished(record.id, name);
  await awaitInHistory(gateway, record.id);
}

/** No attempt starts while an activity is paused; one that runs may finish. */
export async function pauseActivity(gateway: Gateway, execution: RunRef, id: string): Promise<void> {
  const request = { namespace: gateway.namespace, identity: gateway.identity, execution, id };
  try {
    await gateway.call('write', ({ workflowService }) => workflowService.pauseActivity(request));
  } catch (error) {
    // It has ended or is paused already, or this is the time-skipping server, which cannot pause.
    if (!hasCode(error, GrpcCode.NOT_FOUND, GrpcCode.FAILED_PRECONDITION, GrpcCode.UNIMPLEMENTED))
      throw error;
  }
}

/** Lets the workflow task end that was under way when the signal came, so that `get` sees the signal. */
async function awaitInHistory(gateway: Gateway, workflowId: string): Promise<void> {
  const deadline = Date.now() + BUFFER_PATIENCE;
  let firstTask: number | undefined;
  while (Date.now() < deadline) {
    const description = await gateway.describe({ workflowId });
    if (!description || !isBuffering(description)) return;
    const task = toMilliseconds(description.pendingWorkflowTask?.startedTime);
    if (task !== (firstTask ??= task)) return;
    await sleep(10);
  }
}

function envelope({ namespace, identity }: Gateway): {
  namespace: string;
  identity: string;
  requestId: string;
} {
  return { namespace, identity, requestId: randomUUID() };
}

function hasFinished(id: string, action: string): ExecutionUnitsError {
  return new ExecutionUnitsError(
    'CONFLICT',
    `The unit ${preview(id)} has finished, so it is too late to ${action} it.`,
    {
      hint: 'Use rerun to run it again.',
    },
  );
}
