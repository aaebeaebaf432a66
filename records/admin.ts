import { checkBoolean, ifGiven, rejectUnknownOptions } from '../src/checks';
import { ExecutionUnitsError } from '../src/errors';
import type { ChangeOptions } from '../src/operations-api';
import type { RecordsAdmin, TableInfo, TriggerInfo } from './admin-api';
import { declaredTable } from './catalog';
import type { ErrorLog } from './error-log-api';
import { outboxAdmin } from './outbox/backlog';
import type { Rules } from './rules/rules-api';
import type { Runtime } from './runtime';
import { TableSelector } from './select/selector';
import { own } from './sql/own-tables';
import type { Table } from './table';
import { checkOrder, checkTriggerName, type DeclaredTrigger } from './triggers/declaration';
import { Switches, switchKeys } from './triggers/switches';

export function createAdmin(runtime: Runtime, rules: Rules, errors: ErrorLog): RecordsAdmin {
  return {
    tables: async () => (await runtime.catalog()).tables.map(describeTable),
    page: async (table, options) => new TableSelector(runtime, table).page(options),
    search: async (table, text, options) => new TableSelector(runtime, table).search(text, options),
    rules,
    errors,
    triggers: triggerAdmin(runtime),
    outbox: outboxAdmin(own(runtime.db)),
  };
}

function describeTable({ name, id, shape, fields, search, softDelete }: Table): TableInfo {
  const columns = shape.columns.map(({ name, type, nullable }) => ({ name, type, nullable }));
  return { name, id, columns, fields: [...fields], search: [...search], softDelete };
}

function triggerAdmin({ settings, triggers, tables, logger }: Runtime): RecordsAdmin['triggers'] {
  async function store(key: string, value: unknown, options: ChangeOptions | undefined): Promise<void> {
    if (value === undefined) return;
    if (!settings) {
      throw new ExecutionUnitsError('SETUP', 'The switches of triggers are settings, which need a client.', {
        hint: 'Give createRecords the "client" option.',
      });
    }
    await (value === null ? settings.delete(key, options) : settings.set(key, value, options));
  }

  return {
    async list() {
      const names = [...tables.keys()];
      const switches = settings ? await Switches.read(settings, triggers, logger, names) : new Switches();
      return {
        enabled: switches.enabled('*'),
        tables: names.map((table) => ({
          table,
          enabled: switches.enabled(table),
          triggers: switches
            .sorted(triggers.filter((trigger) => trigger.table === table))
            .map((trigger) => describeTrigger(trigger, switches)),
        })),
      };
    },
    async change(name, change, options) {
      rejectUnknownOptions(change, ['active', 'order'], 'a change of a trigger');
      checkTriggerName(triggers, name, 'name');
      ifGiven(change.active ?? undefined, (active) => checkBoolean(active, 'active'));
      ifGiven(change.order ?? undefined, (order) => checkOrder(order, 'order'));
      await store(switchKeys.active(name), change.active, options);
      await store(switchKeys.order(name), change.order, options);
    },
    async setEnabled(table, enabled, options) {
      if (table !== '*') declaredTable(tables, table);
      await store(switchKeys.enabled(table), checkBoolean(enabled, 'enabled') ? null : false, options);
    },
  };
}

function describeTrigger(trigger: DeclaredTrigger, switches: Switches): TriggerInfo {
  const { name, events, order, active, onError, unit, capture } = trigger;
  return {
    name,
    on: [...events],
    order: switches.order(trigger),
    active: switches.active(trigger),
    declared: { order, active },
    onError,
    enqueue: unit?.handler,
    capture,
  };
}
