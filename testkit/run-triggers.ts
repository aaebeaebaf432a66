// Neither this file's code nor its types may need Kysely, which is an optional peer.

import { type RowError, unknownName } from '../records/errors';
import { copyRow, type Row, type RowId } from '../records/row';
import { type DeclaredTrigger, declareTriggers } from '../records/triggers/declaration';
import { DEFAULT_MAX_DEPTH, fireTriggers, type TriggerCall } from '../records/triggers/dispatch';
import { TRIGGER_EVENTS, type TriggerEvent } from '../records/triggers/events';
import { Switches, switchTypes } from '../records/triggers/switches';
import type { Change } from '../records/triggers/trigger-row';
import { type AnyWork, createWork, resolveLink, resolveLinks } from '../records/work/unit-of-work';
import { checkInteger, checkOneOf, rejectUnknownOptions } from '../src/checks';
import { ExecutionUnitsError, invalidOption } from '../src/errors';
import { compact } from '../src/objects';
import type { UnitSpec } from '../src/stored';
import { decodeValue } from '../src/values';

export interface RunTriggersOptions {
  table: string;
  event: TriggerEvent;
  /** The new rows; for a delete, those that go. For an update they are merged over `old`. */
  rows: readonly object[];
  /** For an update: the rows as they were, in the same order. */
  old?: readonly object[];
  /** Switches by key, such as `{ 'trigger.Audit.active': false }`. */
  settings?: Readonly<Record<string, unknown>>;
  /** Above 0, each trigger is called as if it had been re-entered so many times. */
  depth?: number;
  /** The column that identifies a row. @default 'id' */
  id?: string;
  /** What triggers get as `trx`: a Kysely instance or transaction. */
  trx?: object;
}

export interface TriggerCallReport {
  trigger: string;
  method: 'run' | 'onConsecutiveRun' | 'enqueue';
  /** The rows that it was given, as they were then. */
  rows: Row[];
  /** What it added to rows. */
  errors: RowError[];
  thrown?: unknown;
  /** What it registered. None of it is written, and new rows get the ids -1, -2 and so on. */
  writes: { kind: 'insert' | 'update' | 'delete' | 'undelete'; table: string; id: RowId; values: Row }[];
  /** The units and events that it enqueued. */
  enqueued: { handler: string; input: unknown }[];
}

export interface TriggersReport {
  /** Whether the write would go on, be refused for errors on rows, or be aborted by a trigger's failure. */
  outcome: 'accepted' | 'refused' | 'aborted';
  calls: TriggerCallReport[];
  /** With the values that triggers set. */
  rows: Row[];
  errors: RowError[];
}

/** Fires one event on rows in memory, by the rules of production, and reports each call. */
export async function runTriggers(
  triggers: readonly { readonly name: string; readonly table: string }[],
  options: RunTriggersOptions,
): Promise<TriggersReport> {
  rejectUnknownOptions(
    options,
    ['table', 'event', 'rows', 'old', 'settings', 'depth', 'id', 'trx'],
    'runTriggers',
  );
  const declared = declareTriggers(triggers);
  const { table, settings = {} } = options;
  checkTable(declared, table);
  const event = checkOneOf(options.event, 'event', TRIGGER_EVENTS);
  const depth = checkInteger(options.depth ?? 0, 'depth', 0);
  const changes = toChanges(options);

  const reports = new Map<TriggerCall, TriggerCallReport>();
  const reportOf = (call: TriggerCall): TriggerCallReport => {
    const report = reports.get(call) ?? newReport(call);
    reports.set(call, report);
    return report;
  };
  let lastId = 0;
  const errors = await fireTriggers(
    {
      triggers: declared,
      switches: toSwitches(declared, settings),
      bypasses: [],
      maxDepth: DEFAULT_MAX_DEPTH,
      depthOf: () => depth,
      async call(call, body) {
        await body(recordingWork(reportOf(call), () => --lastId, options.trx));
      },
      enqueue(call, units) {
        reportOf(call).enqueued.push(...units.map(describeUnit));
        return Promise.resolve();
      },
      failed: (call, thrown) => Object.assign(reportOf(call), { thrown }),
    },
    { table, event, changes },
  ).catch(() => undefined);

  const outcome = !errors ? 'aborted' : errors.length > 0 ? 'refused' : 'accepted';
  return {
    outcome,
    calls: [...reports.values()],
    rows: changes.map(({ values }) => values),
    errors: errors ?? [],
  };
}

/** A misspelt table would give a report of no calls, on which a test of "does nothing" would pass. */
function checkTable(triggers: readonly DeclaredTrigger[], table: string): void {
  const tables = triggers.map((trigger) => trigger.table);
  if (!tables.includes(table))
    throw unknownName(table, 'the table of any of these triggers', tables, 'table');
}

function toSwitches(
  triggers: readonly DeclaredTrigger[],
  settings: Readonly<Record<string, unknown>>,
): Switches {
  const types = switchTypes(triggers);
  for (const [key, value] of Object.entries(settings)) {
    const type = types.get(key);
    if (!type) throw unknownName(key, 'a switch of these triggers', types.keys(), 'settings');
    if (typeof value !== type) throw invalidOption(key, `a ${type}`, value);
  }
  return new Switches(new Map(Object.entries(settings)));
}

function toChanges({ event, rows, old, id = 'id' }: RunTriggersOptions): Change[] {
  if (!Array.isArray(rows)) throw invalidOption('rows', 'an array of rows', rows);
  if (event.endsWith('Update') && old?.length !== rows.length) {
    throw invalidOption('old', 'for an update, the former state of each row', old);
  }
  return (rows as Row[]).map((row, index) => {
    const before = event.endsWith('Insert') ? undefined : copyRow((old?.[index] as Row | undefined) ?? row);
    const values = copyRow({ ...before, ...row });
    return compact({ id: values[id] as RowId | undefined, values, old: before });
  });
}

function newReport({ trigger, method, changes, errors }: TriggerCall): TriggerCallReport {
  const rows = changes.map(({ values }) => copyRow(values));
  return { trigger: trigger.name, method, rows, errors, writes: [], enqueued: [] };
}

function recordingWork(report: TriggerCallReport, nextId: () => number, trx: object | undefined): AnyWork {
  return createWork({
    trx() {
      if (trx) return trx as AnyWork['trx'];
      throw new ExecutionUnitsError('SETUP', `The trigger "${report.trigger}" uses the database.`, {
        hint: 'Give runTriggers the "trx" option.',
      });
    },
    write({ kind, table, row, values }) {
      if (kind === 'insert') row.written(nextId());
      report.writes.push({ kind, table, id: resolveLink(row), values: resolveLinks(values) });
    },
    unit: (spec) => report.enqueued.push(describeUnit(spec())),
    flush: () => Promise.resolve(),
  });
}

function describeUnit({ handler, input }: UnitSpec): { handler: string; input: unknown } {
  return { handler, input: decodeValue(input) };
}
