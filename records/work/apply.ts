import { Access, type Principal } from '../access';
import { WriteRefusedError } from '../errors';
import { withoutCapture } from '../outbox/capture';
import { addToOutbox } from '../outbox/outbox';
import { own } from '../sql/own-tables';
import { isLockConflict, withSavepoint } from '../sql/transaction';
import { fireTriggers, idsOf, type TriggerHost } from '../triggers/dispatch';
import type { Bypass } from '../triggers/trigger-api';
import { planSteps, type Step } from './plan';
import type { Scope } from './scope';
import { runStep, type StepContext } from './steps';
import { PendingRow, type Write } from './unit-of-work';

/** Writes that were registered one after another, for one caller and under the same bypasses. */
export interface WriteGroup {
  principal: Principal | undefined;
  bypasses: readonly Bypass[];
  writes: Write[];
}

export async function applyWrites(scope: Scope, group: WriteGroup): Promise<void> {
  const { transaction } = scope;
  await transaction.runtime.bypasses.during(group.bypasses, async () => {
    for (const step of planSteps(transaction.catalog, group.writes)) {
      try {
        await runStep(await stepContext(scope, group, step), step);
      } catch (error) {
        const rowIds = step.writes.flatMap(({ row }) => (row instanceof PendingRow ? [] : [row]));
        transaction.blame(error, { table: step.table.name, action: step.kind, rowIds });
        throw error;
      }
    }
  });
}

async function stepContext(scope: Scope, group: WriteGroup, { table }: Step): Promise<StepContext> {
  const { transaction } = scope;
  const { trx, runtime } = transaction;
  const host = triggerHost(scope, group.bypasses);
  const captured = runtime.triggers.some((trigger) => trigger.capture && trigger.table === table.name);
  return {
    trx,
    table,
    access: await Access.of(table, group.principal),
    // These writes fire the capturing triggers here, where bypasses apply, so the database must not as well.
    write: (statements) => (captured ? withoutCapture(own(trx), table.name, statements) : statements()),
    async fire(event, changes) {
      const errors = await fireTriggers(host, { table: table.name, event, changes });
      if (errors.length === 0) return;
      const refusal = new WriteRefusedError(errors);
      transaction.blame(refusal, {
        severity: 'warning',
        module: 'triggers',
        table: table.name,
        action: event,
        handler: errors[0]?.trigger,
        rowIds: [...new Set(errors.flatMap(({ id }) => id ?? []))],
      });
      throw refusal;
    },
  };
}

function triggerHost(scope: Scope, bypasses: readonly Bypass[]): TriggerHost {
  const { transaction } = scope;
  const { trx, runtime, switches } = transaction;
  return {
    triggers: runtime.triggers,
    maxDepth: runtime.maxDepth,
    switches,
    bypasses,
    depthOf: (trigger, event) =>
      scope.calls.filter((call) => call.trigger === trigger && call.event === event).length,
    async call(call, body) {
      const inner = scope.enter(call);
      const run = (): Promise<unknown> => inner.run(() => body(inner.work()));
      await (call.trigger.onError === 'log' ? withSavepoint(trx, run) : run());
    },
    enqueue: (_call, units) => addToOutbox(own(trx), units),
    failed({ trigger, event, changes }, error) {
      if (isLockConflict(error)) throw error;
      const { name: handler, table, onError } = trigger;
      const details = { module: 'triggers', table, action: event, handler, rowIds: idsOf(changes) };
      if (onError === 'abort') {
        transaction.blame(error, details);
        return;
      }
      runtime.logger.error(
        { err: error, trigger: handler, table, event },
        'A trigger failed, and was passed over',
      );
      transaction.log(error, { ...details, fields: { passedOver: true } });
    },
  };
}
