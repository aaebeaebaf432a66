// Decides which trigger is called, how, and what its failure means. It knows no database, so that the test
// kit can run it too.

import { LimitError } from '../../src/errors';
import { compact } from '../../src/objects';
import type { UnitSpec } from '../../src/stored';
import type { RowError } from '../errors';
import { copyRow, type RowId } from '../row';
import type { AnyWork } from '../work/unit-of-work';
import { afterCommitUnits } from './after-commit';
import { isBypassed } from './bypass';
import type { DeclaredTrigger } from './declaration';
import { setsValues, type TriggerEvent } from './events';
import type { Switches } from './switches';
import type { Bypass } from './trigger-api';
import { type Change, ChangedRow } from './trigger-row';

export const DEFAULT_MAX_DEPTH = 16;

export interface Firing {
  table: string;
  event: TriggerEvent;
  changes: readonly Change[];
}

export interface TriggerCall {
  trigger: DeclaredTrigger;
  event: TriggerEvent;
  depth: number;
  method: 'run' | 'onConsecutiveRun' | 'enqueue';
  changes: readonly Change[];
  errors: RowError[];
}

export interface TriggerHost {
  triggers: readonly DeclaredTrigger[];
  switches: Switches;
  bypasses: readonly Bypass[];
  maxDepth: number;
  /** How many calls of the trigger for this event are under way. */
  depthOf(trigger: DeclaredTrigger, event: TriggerEvent): number;
  /** Runs `body` with a unit of work of its own. Where a failure is to be passed over, it undoes the writes. */
  call(call: TriggerCall, body: (work: AnyWork) => unknown): Promise<void>;
  enqueue(call: TriggerCall, units: UnitSpec[]): Promise<void>;
  /** Told of each failure. It throws one that cannot be passed over, whatever the trigger says. */
  failed(call: TriggerCall, error: unknown): void;
}

/** Calls the event's triggers in order, and gives the errors that they added to rows. */
export async function fireTriggers(host: TriggerHost, firing: Firing): Promise<RowError[]> {
  const { table, event, changes } = firing;
  const due = host.triggers.filter(
    (trigger) =>
      trigger.table === table &&
      trigger.events.includes(event) &&
      host.switches.allows(trigger) &&
      !isBypassed(host.bypasses, trigger),
  );
  const settable = setsValues(event);
  for (const { values, old } of changes) {
    // An assignment that would be lost throws instead.
    Object.freeze(old);
    if (!settable) Object.freeze(values);
  }

  let errors: RowError[] = [];
  for (const trigger of host.switches.sorted(due)) {
    const depth = host.depthOf(trigger, event);
    const call: TriggerCall = {
      trigger,
      event,
      depth,
      method: methodOf(trigger, depth),
      changes,
      errors: [],
    };
    const passOver = trigger.onError === 'log';
    const before = passOver && settable ? changes.map(({ values }) => copyRow(values)) : undefined;
    try {
      await callTrigger(host, call);
      errors = errors.concat(call.errors);
    } catch (error) {
      host.failed(call, error);
      if (!passOver) throw error;
      if (before) changes.forEach((change, index) => (change.values = before[index] ?? change.values));
    }
  }
  return errors;
}

function methodOf({ unit, code }: DeclaredTrigger, depth: number): TriggerCall['method'] {
  if (unit) return 'enqueue';
  return depth > 0 && code.onConsecutiveRun ? 'onConsecutiveRun' : 'run';
}

async function callTrigger(host: TriggerHost, call: TriggerCall): Promise<void> {
  const { trigger, event, depth, method } = call;
  const { name, table, code, unit } = trigger;
  const chosen = call.changes
    .map((change, index) => ({
      change,
      row: new ChangedRow(change, (message, field) => {
        call.errors.push(compact({ table, index, id: change.id, field, message, trigger: name }));
      }),
    }))
    .filter(({ row }) => !code.when || code.when(row));
  if (chosen.length === 0) return;
  call.changes = chosen.map(({ change }) => change);

  if (unit) return host.enqueue(call, afterCommitUnits(unit, { table, event, ids: idsOf(call.changes) }));
  if (depth > host.maxDepth) {
    throw new LimitError(
      `The trigger "${name}" re-entered ${event} ${depth} times, over the limit of ${host.maxDepth}.`,
      {
        hint: 'Write only rows that need it, or give the trigger an "onConsecutiveRun" that ends the loop.',
        limit: host.maxDepth,
        actual: depth,
      },
    );
  }
  const rows = chosen.map(({ row }) => row);
  await host.call(call, (work) => {
    const ctx = {
      table,
      event,
      rows,
      depth,
      work,
      get trx() {
        return work.trx;
      },
    };
    return method === 'run' ? code.run?.(ctx) : code.onConsecutiveRun?.(ctx);
  });
}

export function idsOf(changes: readonly Change[]): RowId[] {
  return changes.flatMap(({ id }) => id ?? []);
}
