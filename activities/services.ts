import { Context } from '@temporalio/activity';
import { mapConcurrently } from '../client/concurrently';
import { readUnit } from '../client/details';
import { storedResult } from '../client/outcome';
import { predecessorOf } from '../client/rerun';
import { signalWithStart } from '../client/signals';
import { requestCancellation } from '../client/steering';
import { findUnit } from '../client/summary';
import { type RunRef, toMilliseconds } from '../client/wire';
import { describeHandler } from '../src/handler';
import { briefError } from '../src/journal';
import { compact, pick } from '../src/objects';
import { mergeOptions } from '../src/options';
import { type EndedUnit, GATE_SIGNALS, GATE_WORKFLOW, type Services, type Subscriber } from '../src/protocol';
import { isFinal } from '../src/status';
import type { StoredResult } from '../src/stored';
import type { Host } from './host';
import { inspectAttempt } from './inspect';
import { gateRule } from './limits';
import { judgeFiring } from './schedule-filter';

const CONCURRENT_LOOKUPS = 8;

/** A terminated unit's handler learns of it from its next heartbeat, and has its slot until then. */
const TERMINATION_GRACE = 4000;

export function createServices(host: Host): Services {
  const { internals } = host;
  const { gateway, control } = internals;

  /** `missing` where the unit is no longer stored, and `undefined` while it has not ended. */
  async function resultOf(id: string): Promise<StoredResult | 'missing' | undefined> {
    const record = (await findUnit(internals, id))?.record;
    if (!record) return 'missing';
    return isFinal(record.status)
      ? storedResult(gateway, { workflowId: id, runId: record.runId })
      : undefined;
  }

  return {
    inspectAttempt: (activityId, pause) => inspectAttempt(gateway, currentRun(), activityId, pause),

    cancelSelf: () => requestCancellation(gateway, currentRun()),

    findDefaults(name) {
      const handler = host.handlers.get(name);
      return Promise.resolve(
        handler ? describeHandler(handler).defaults : host.processes.get(name)?.defaults,
      );
    },

    async findUnit(id) {
      const stored = await readUnit(internals, id);
      // The id may be taken by a workflow that is no unit.
      const handler =
        stored?.record.handler ??
        (await gateway.describe({ workflowId: id }))?.workflowExecutionInfo?.type?.name;
      if (!handler) return undefined;
      const finished = stored?.result && predecessorOf(stored, stored.result);
      return { handler, answersTo: control.namesFor(handler), finished };
    },

    async findEnded(ids) {
      const ends = await mapConcurrently(ids, CONCURRENT_LOOKUPS, async (id): Promise<EndedUnit[]> => {
        const result = await resultOf(id);
        if (result === 'missing')
          return [{ id, status: 'failed', error: { type: 'NotFound', message: 'It is no longer stored.' } }];
        if (!result) return [];
        const { error, finalizers } = result.meta;
        const shown = error && (ids.length > 10 ? briefError(error) : pick(error, ['type', 'message']));
        return [{ id, status: result.status, error: shown, finalizers }];
      });
      return ends.flat();
    },

    async loadInput(id) {
      const stored = await readUnit(internals, id);
      return stored && pick(stored.unit, ['input']);
    },

    async loadData(id) {
      const result = await resultOf(id);
      return typeof result === 'object' ? pick(result, ['data']) : undefined;
    },

    async findSubscribers(type, exact) {
      if (exact) await control.store.sync();
      const subscribers = control.all('handler').flatMap(([handler, registration]): Subscriber[] => {
        const subscription = registration.subscriptions?.find((candidate) => candidate.type === type);
        if (!subscription) return [];
        const unit = compact({
          handler,
          ...pick(subscription, ['label', 'input']),
          ...pick(registration, ['defaults', 'inline']),
          options: mergeOptions({ taskQueue: registration.taskQueue }, subscription.options),
          override: control.overrideFor(handler),
        });
        return [{ unit, order: subscription.order }];
      });
      const rank = ({ order }: Subscriber): number => order ?? -Number.MAX_VALUE;
      return subscribers.sort((a, b) => Math.sign(rank(a) - rank(b)));
    },

    judgeFiring: (firing) => judgeFiring(gateway, firing),

    enterGate(gate, entry) {
      const signal = { workflowId: gate.id, name: GATE_SIGNALS.enter, args: [entry] };
      const start = {
        workflowType: { name: GATE_WORKFLOW },
        taskQueue: { name: internals.taskQueue },
        // Everything behind a gate waits for it, so it goes before any backlog.
        priority: { priorityKey: 1 },
      };
      return signalWithStart(gateway, signal, start, { gate });
    },

    async reviewGate({ handler: name, kind, cooldown }, holders) {
      const gone = await mapConcurrently(holders, CONCURRENT_LOOKUPS, async (id) => {
        const row = (await gateway.describe({ workflowId: id }))?.workflowExecutionInfo;
        const closedAt = row ? toMilliseconds(row.closeTime) : 0;
        return closedAt !== undefined && Date.now() - closedAt > TERMINATION_GRACE ? [id] : [];
      });
      const handler = host.handlers.get(name);
      // In a deploy this worker may be older than the limit. Where nobody has it any more, all may go.
      const isLifted = control.get('handler', name)?.limits?.[kind] === undefined;
      const lifted = isLifted ? { limit: Number.MAX_SAFE_INTEGER, cooldown } : undefined;
      return { gone: gone.flat(), rule: handler && (gateRule(host, handler, kind) ?? lifted) };
    },
  };
}

function currentRun(): RunRef {
  return Context.current().info.workflowExecution ?? { workflowId: '' };
}
