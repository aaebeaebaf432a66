import { setTimeout as sleep } from 'node:timers/promises';
import { type Instant, parseInstant } from '../src/duration';
import { ExecutionUnitsError, preview } from '../src/errors';
import { AWAITING_APPROVAL, isApproval } from '../src/approval';
import { SIGNALS } from '../src/protocol';
import { isFinal } from '../src/status';
import { steer, type Steering } from '../src/steering';
import { encodeValue } from '../src/values';
import { pendingState, readUnit, type StoredUnit } from './details';
import type { Gateway } from './gateway';
import { GrpcCode, hasCode, unlessMissing } from './grpc-errors';
import type { ClientInternals } from './internals';
import { sendSignal } from './signals';
import { type FoundUnit, noSuchUnit, readMemo, requireUnit } from './summary';
import {
  isBuffering,
  isHandlerActivity,
  isRunning,
  type PendingActivity,
  type RunRef,
  toMilliseconds,
} from './wire';

/** Longer only where a worker died in the middle of a workflow task. */
const BUFFER_PATIENCE = 2000;

export async function hold(client: ClientInternals, id: string): Promise<void> {
  await signal(client, await requireUnit(client, id), { name: SIGNALS.hold });
}

export async function release(client: ClientInternals, id: string, moreInput: unknown): Promise<void> {
  const steering = { name: SIGNALS.release, argument: encodeValue(moreInput, 'moreInput') };
  const stored = await readUnit(client, id);
  if (!stored) throw noSuchUnit(id);
  // Throws where the merged input would be too large, which the workflow could only ignore.
  steer(stored.unit, steering);
  if (!stored.result) await checkApprovalIsDue(client.gateway, stored);
  await signal(client, stored, steering);
}

/** An early release is not kept for later: sent twice, it would then approve the next step too. */
async function checkApprovalIsDue({ converter }: Gateway, stored: StoredUnit): Promise<void> {
  const { plan } = stored.unit;
  if (plan?.kind !== 'chain' || pendingState(stored).status === 'held') return;
  const steps = plan.steps.flat();
  if (!steps.some(isApproval) || steps.some(({ unit }) => unit.plan?.kind === 'chain')) return;
  const { phase = 'queued' } = await readMemo(stored.row, converter, 'phase');
  if (phase.startsWith(AWAITING_APPROVAL)) return;
  throw new ExecutionUnitsError(
    'CONFLICT',
    `The chain ${preview(stored.record.id)} awaits no approval now: it is ${phase}.`,
    {
      hint: 'Release it once it has reached its held step.',
    },
  );
}

export async function reschedule(client: ClientInternals, id: string, when: Instant): Promise<void> {
  const argument = parseInstant(when, 'when').toISOString();
  await signal(client, await requireUnit(client, id), { name: SIGNALS.reschedule, argument });
}

export async function cancel(client: ClientInternals, id: string): Promise<void> {
  const found = await requireUnit(client, id);
  if (isFinal(found.record.status)) return;
  await requestCancellation(client.gateway, { workflowId: id });
  await pauseAttempts(client.gateway, found, (activity) => !isRunning(activity));
}

export async function requestCancellation(gateway: Gateway, workflowExecution: RunRef): Promise<void> {
  const request = { ...gateway.envelope(), workflowExecution };
  await unlessMissing(
    gateway.call('write', ({ workflowService }) => workflowService.requestCancelWorkflowExecution(request)),
  );
}

/**
 * A queued attempt would beat a signal to a worker that starts later. Only activities from before the signal
 * are paused: the workflow ends each of those when it sees the signal, so none can stay paused.
 */
async function pauseAttempts(
  gateway: Gateway,
  { record, description }: FoundUnit,
  which: (activity: PendingActivity) => boolean = () => true,
): Promise<void> {
  const run = { workflowId: record.id, runId: record.runId };
  for (const activity of description.pendingActivities ?? []) {
    if (isHandlerActivity(activity) && which(activity))
      await pauseActivity(gateway, run, activity.activityId ?? '');
  }
}

async function signal(
  { gateway }: ClientInternals,
  found: FoundUnit,
  { name, argument }: Steering,
): Promise<void> {
  const { record } = found;
  if (isFinal(record.status)) throw hasFinished(record.id, name);
  const args = argument === undefined ? [] : [argument];
  if (!(await sendSignal(gateway, { workflowId: record.id, name, args }))) throw hasFinished(record.id, name);
  await pauseAttempts(gateway, found);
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

function hasFinished(id: string, action: string): ExecutionUnitsError {
  return new ExecutionUnitsError(
    'CONFLICT',
    `The unit ${preview(id)} has finished, so it is too late to ${action} it.`,
    {
      hint: 'Use rerun to run it again.',
    },
  );
}
