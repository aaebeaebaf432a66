import type { UnitHandle } from '../src/client-api';
import { rejectUnknownOptions } from '../src/checks';
import type { UnitIdentity } from '../src/context';
import type { Launch } from '../src/indexing';
import { compact } from '../src/objects';
import { priorityBand } from '../src/priority';
import type { Lineage } from '../src/stored';
import { isAlerting } from './ambient';
import { ensureAttributes, isUnknownAttribute } from './attributes';
import { GrpcCode, hasCode } from './grpc-errors';
import type { ClientInternals } from './internals';
import { awaitResult, checkWait, WAIT_OPTIONS } from './outcome';
import type { Store } from './store/store';
import { encodeAttributes, WorkflowIdReusePolicy } from './wire';

export interface StartOptions {
  taskQueue: string;
  /** Hand the first task straight to this process's worker, where it has a free slot. */
  eager: boolean;
  /** The run that this one replaces. */
  rerunOf?: string;
}

/** Gives the id of the new run, or `undefined` where the unit's id is taken. */
export async function startWorkflow(
  client: ClientInternals,
  { identity, handler, args, options, attributes, memo }: Launch,
  { taskQueue, eager, rerunOf }: StartOptions,
): Promise<string | undefined> {
  const { gateway } = client;
  const isEager = eager && taskQueue === client.taskQueue && attributes.UnitStatus === 'active';
  const via = isEager ? client.workerConnection : undefined;
  const request = {
    ...gateway.envelope(),
    // Two reruns of one run are one request, so that they cannot both start.
    ...(rerunOf && { requestId: rerunOf }),
    workflowId: identity.id,
    workflowType: { name: handler },
    taskQueue: { name: taskQueue },
    input: await gateway.converter.encode(args),
    memo: memo && { fields: await gateway.converter.encodeFields(memo) },
    searchAttributes: encodeAttributes(attributes),
    priority: { priorityKey: priorityBand(options.priority) },
    workflowIdReusePolicy: rerunOf
      ? WorkflowIdReusePolicy.WORKFLOW_ID_REUSE_POLICY_ALLOW_DUPLICATE
      : WorkflowIdReusePolicy.WORKFLOW_ID_REUSE_POLICY_REJECT_DUPLICATE,
    requestEagerExecution: via !== undefined,
  };
  const send = (): Promise<{ runId: string }> =>
    gateway.call('write', ({ workflowService }) => workflowService.startWorkflowExecution(request), {
      unitId: identity.id,
      via,
    });

  try {
    const { runId } = await send().catch(async (error: unknown) => {
      // No worker has ever started in this namespace.
      if (!isUnknownAttribute(error)) throw error;
      await ensureAttributes(gateway);
      return send();
    });
    client.recent.add(identity.id, {
      runId,
      rerunOf,
      correlationId: identity.correlationId,
      parentId: identity.parentId,
    });
    client.onStart?.(identity.id, runId);
    return runId;
  } catch (error) {
    if (hasCode(error, GrpcCode.ALREADY_EXISTS)) return undefined;
    throw error;
  }
}

/** By then every worker has a write anyway. */
const WRITE_PROPAGATION = 5000;

/** What a unit that is submitted now takes from the code that submits it. */
export function currentLineage({ tracing, stores }: ClientInternals): Lineage {
  const ifJustWritten = (store: Store): number | undefined =>
    Date.now() - store.writtenAt < WRITE_PROPAGATION ? store.revision : undefined;
  const revisions = compact({
    control: ifJustWritten(stores.control),
    settings: ifJustWritten(stores.settings),
  });
  return {
    trace: tracing?.capture(),
    alerting: isAlerting() || undefined,
    revisions: Object.keys(revisions).length > 0 ? revisions : undefined,
  };
}

export function handleFor<Data>(
  client: ClientInternals,
  unit: UnitIdentity,
  runId: string,
  duplicate: boolean,
): UnitHandle<Data> {
  return {
    id: unit.id,
    name: unit.name,
    correlationId: unit.correlationId,
    duplicate,
    async result(options = {}) {
      rejectUnknownOptions(options, WAIT_OPTIONS, 'result');
      return awaitResult<Data>(client, { workflowId: unit.id, runId }, checkWait(options), duplicate);
    },
  };
}
