import type { UnitHandle } from '../src/client-api';
import { applyDefinition } from '../src/definition';
import { ConnectionError, referenceConflict } from '../src/errors';
import { launchOf } from '../src/indexing';
import { checkSize, MAX_VALUE_BYTES } from '../src/limits';
import { compact } from '../src/objects';
import type { ExecutionMode } from '../src/options';
import { identify } from '../src/spec';
import type { UnitStatus } from '../src/status';
import type { UnitSpec } from '../src/stored';
import type { Control } from './control';
import type { ClientInternals } from './internals';
import { eventQueue } from './pollers';
import { currentLineage, handleFor, startWorkflow } from './start';
import { findUnit, toRecord } from './summary';

export interface Submitted<Data> {
  handle: UnitHandle<Data>;
  status: UnitStatus;
  mode: ExecutionMode;
}

/** Stores a unit, or finds the one that has its id. `eager` suits a caller that waits for one unit. */
export async function submit<Data>(
  client: ClientInternals,
  spec: UnitSpec,
  eager = true,
): Promise<Submitted<Data>> {
  try {
    await client.stores.control.refresh();
    return await store(client, await withCorrelation(client, withStoredSettings(client, spec)), eager);
  } catch (error) {
    if (!(error instanceof ConnectionError) || error.unitId !== undefined) throw error;
    throw new ConnectionError(error.address, { unitId: spec.id, cause: error.cause });
  }
}

export function inBackground(spec: UnitSpec): UnitSpec {
  return { ...spec, options: { ...spec.options, mode: 'asynchronous' } };
}

/** Turns a call by a definition's name into a call of its handler. */
export function withDefinition(control: Control, call: UnitSpec): UnitSpec {
  const definition = call.plan ? undefined : control.get('definition', call.handler);
  if (!definition) return call;
  const spec = identify(applyDefinition(call, definition), call);
  checkSize(spec.input, 'input', MAX_VALUE_BYTES);
  return spec;
}

/** The worker has the last word on defaults and overrides, but a unit that has them right saves a round. */
function withStoredSettings({ control, taskQueue }: ClientInternals, call: UnitSpec): UnitSpec {
  const spec = withDefinition(control, call);
  const registered = control.get('handler', spec.handler);
  const isHere = registered?.taskQueue === (spec.options?.taskQueue ?? taskQueue);
  const { taskQueue: _elsewhere, ...defaults } = registered?.defaults ?? {};
  const known =
    isHere && !spec.defaults && !spec.plan
      ? { defaults: registered.defaults && defaults, inline: registered.inline }
      : {};
  return compact({ ...known, ...spec, override: control.overrideFor(spec.handler) });
}

/** A parent that is not stored leaves the unit with a correlation id of its own. */
export async function withCorrelation(client: ClientInternals, spec: UnitSpec): Promise<UnitSpec> {
  const parentId = spec.correlationFrom;
  if (parentId === undefined || spec.correlationId !== undefined) return spec;
  const parent = client.recent.get(parentId) ?? (await findUnit(client, parentId))?.record;
  return parent?.correlationId ? { ...spec, correlationId: parent.correlationId } : spec;
}

async function store<Data>(
  client: ClientInternals,
  spec: UnitSpec,
  eager: boolean,
): Promise<Submitted<Data>> {
  const launch = launchOf(spec, currentLineage(client));
  const { mode = 'synchronous' } = launch.options;
  const taskQueue =
    spec.plan?.kind === 'event'
      ? await eventQueue(client, spec.plan.type)
      : (launch.options.taskQueue ?? client.taskQueue);
  while (true) {
    const runId = await startWorkflow(client, launch, { taskQueue, eager });
    if (runId) {
      const status = launch.attributes.UnitStatus as UnitStatus;
      return { handle: handleFor(client, launch.identity, runId, false), status, mode };
    }
    const row = (await client.gateway.describe({ workflowId: spec.id }))?.workflowExecutionInfo;
    // Where the unit has been deleted since, its id is free again.
    if (!row) continue;
    const existing = await toRecord(row, client.gateway.converter);
    if (!client.control.namesFor(existing.handler).includes(spec.handler))
      throw referenceConflict(spec, existing.handler);
    const { id, correlationId, parentId } = existing;
    client.recent.add(id, { ...client.recent.get(id), runId: existing.runId, correlationId, parentId });
    return { handle: handleFor(client, existing, existing.runId, true), status: existing.status, mode };
  }
}
