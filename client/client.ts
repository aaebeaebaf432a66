import { BATCH_OPTIONS, type BatchOptions, batchPlan } from '../src/batch';
import { chainPlan } from '../src/chain';
import { checkText, rejectUnknownOptions } from '../src/checks';
import type { ExecutionClient, UnitHandle } from '../src/client-api';
import { invalidOption } from '../src/errors';
import { eventTemplate } from '../src/events';
import { idForReference } from '../src/identity';
import { cutText, MAX_ID_LENGTH } from '../src/limits';
import { UNIT_OPTIONS, type UnitOptions } from '../src/options';
import { defineProcess } from '../src/process';
import { identify, toSpec } from '../src/spec';
import type { UnitSpec } from '../src/stored';
import type { Target } from '../src/target';
import { cleanup } from './cleanup';
import { define } from './define';
import { getDetails, getLogs } from './details';
import { execute, executeAll, submitAll } from './execute';
import { findFamily, findRelated, progressOf } from './family';
import { handlersApi } from './handlers';
import { type ClientInternals, INTERNALS } from './internals';
import { count, list, listPage } from './listing';
import { awaitResult, checkWait, WAIT_OPTIONS } from './outcome';
import { rerun } from './rerun';
import { schedulesApi } from './schedules';
import { settingsApi } from './settings';
import { stats } from './stats';
import { cancel, hold, release, reschedule } from './steering';
import { inBackground, submit } from './submit';
import { requireUnit } from './summary';

/** Puts the public face on a client's parts. Every call reports misuse by rejecting, never by throwing. */
export function createClient(client: ClientInternals, close: () => Promise<void>): ExecutionClient {
  const start = async <Data>(specOf: () => UnitSpec): Promise<UnitHandle<Data>> =>
    (await submit<Data>(client, inBackground(specOf()))).handle;

  const api: ExecutionClient = {
    address: client.gateway.address,
    namespace: client.gateway.namespace,
    taskQueue: client.taskQueue,
    settings: settingsApi(client.stores.settings),
    handlers: handlersApi(client),
    schedules: schedulesApi(client),

    execute: (target, ...[input, options]) => execute(client, target, input, options),
    executeAsync: (target, ...[input, options]) => start(() => toSpec(target, input, options)),
    executeAll: (units, sharedInput) => executeAll(client, units, sharedInput),
    submitAll: (units) => submitAll(client, units),
    chain: (steps, options) =>
      start(() => toSpec(defineProcess('chain', chainPlan(steps)), undefined, options)),
    batch: (handler, options) => start(() => batchSpec(handler, options)),
    publish: (event) => start(() => identify(eventTemplate(event))),

    get: (id) => getDetails(client, id),
    findByReferenceId: async (referenceId) =>
      getDetails(client, idForReference(checkText(referenceId, 'referenceId'))),
    logs: (id) => getLogs(client, id),
    async result(id, options = {}) {
      rejectUnknownOptions(options, WAIT_OPTIONS, 'result');
      const wait = checkWait(options);
      return awaitResult(
        client,
        { workflowId: id, runId: (await requireUnit(client, id)).record.runId },
        wait,
      );
    },
    findByCorrelationId: (correlationId) => findFamily(client, 'correlationId', correlationId),
    getRelatedUnits: (unit) => findRelated(client, unit),
    getChildUnits: (id) => findFamily(client, 'parentId', id),
    list: (filter) => list(client, filter),
    listPage: (filter, page) => listPage(client, filter, page),
    count: (filter) => count(client, filter),
    progress: async (correlationId) => progressOf(await findFamily(client, 'correlationId', correlationId)),
    stats: (filter) => stats(client, filter),

    hold: (id) => hold(client, id),
    release: (id, moreInput) => release(client, id, moreInput),
    reschedule: (id, when) => reschedule(client, id, when),
    cancel: (id) => cancel(client, id),
    rerun: (id, options) => rerun(client, id, options),

    define: (name, options) => define(client, name, options),
    cleanup: (options) => cleanup(client, options),
    close,
  };
  return Object.defineProperty(api, INTERNALS, { value: client });
}

function batchSpec(handler: Target, options: BatchOptions & UnitOptions): UnitSpec {
  rejectUnknownOptions(options, [...BATCH_OPTIONS, ...UNIT_OPTIONS], 'batch');
  const { items, source, chunkSize, concurrency, stopOnFailure, ...unitOptions } = options;
  if (items === undefined && source === undefined)
    throw invalidOption('items', 'the items, or a "source"', items);
  const plan = batchPlan(handler, options);
  // The batch runs where its chunks do, since there may be no worker anywhere else.
  const taskQueue = unitOptions.taskQueue ?? plan.chunk.defaults?.taskQueue;
  const name = cutText(`batch:${plan.chunk.handler}`, MAX_ID_LENGTH);
  return toSpec(defineProcess(name, plan), undefined, { ...unitOptions, taskQueue });
}
