import { checkBoolean, checkInteger, ifGiven, rejectUnknownOptions } from '../src/checks';
import { type Duration, parseDuration } from '../src/duration';
import { invalidOption } from '../src/errors';
import type { Principal } from './access';
import { createAdmin } from './admin';
import { declaredTable } from './catalog';
import { searchErrors, storeErrors, toErrorRow } from './error-log';
import type { ErrorLog } from './error-log-api';
import { installCaptures, setPause } from './outbox/capture';
import type { Records, RecordsOptions, RecordsView } from './records-api';
import { checkIds } from './row';
import { createRules } from './rules/rules';
import { Runtime } from './runtime';
import { TableSelector } from './select/selector';
import type { AnyTables } from './sql/dialect';
import { migrate } from './sql/migrate';
import { own } from './sql/own-tables';
import { checkTriggerName } from './triggers/declaration';
import type { Bypass } from './triggers/trigger-api';
import { cloneRows } from './work/clone';
import { defineWorkHandler } from './work/handler';
import { transact } from './work/open-transaction';

/** Declares tables and their triggers. It checks the options at once, and reads the database on first use. */
export function createRecords<DB, Caller = unknown>(
  options: RecordsOptions<DB, Caller>,
): Records<DB, Caller> {
  // The user's types matter at the surface only: inside, rows are checked against the database's own catalog.
  const runtime = new Runtime(options as unknown as RecordsOptions<AnyTables>);
  const db = own(runtime.db);
  const errors = createErrorLog(runtime);
  const rules = createRules(runtime);
  const records: Records<AnyTables> = {
    ...createView(runtime),
    errors,
    rules,
    admin: createAdmin(runtime, rules, errors),
    as: (caller) => createView(runtime, { caller }),
    handler: (definition) => defineWorkHandler(runtime, definition),
    async migrate() {
      runtime.refuseInsideWork('migrate()');
      await migrate(db);
      await installCaptures(db, (await runtime.reloadCatalog()).tables, runtime.triggers);
    },
    async bypass(which, body) {
      return runtime.bypasses.during([...runtime.bypasses.current(), checkBypass(runtime, which)], body);
    },
    async setCapture(table, enabled) {
      declaredTable(runtime.tables, table);
      const paused = !checkBoolean(enabled, 'enabled');
      await runtime.write((trx) => setPause(trx, table, 'switch', paused));
    },
    cleanup: (options) => cleanup(runtime, options),
  };
  return records as unknown as Records<DB, Caller>;
}

function createView(runtime: Runtime, principal?: Principal): RecordsView<AnyTables> {
  const unitOfWork: RecordsView<AnyTables>['unitOfWork'] = async (body, options = {}) => {
    if (typeof body !== 'function') throw invalidOption('body', 'a function', body);
    rejectUnknownOptions(options, ['maxAttempts'], 'unitOfWork');
    ifGiven(options.maxAttempts, (count) => checkInteger(count, 'maxAttempts', 1));
    const outer = runtime.scope;
    if (outer) return outer.join(() => body(outer.work(principal)));
    return transact(runtime, (scope) => scope.run(() => body(scope.work(principal))), options);
  };
  return {
    unitOfWork,
    select: (table) => new TableSelector(runtime, table, principal) as never,
    async clone(table, ids, options = {}) {
      const originals = checkIds(ids);
      return await unitOfWork((work) => cloneRows({ runtime, principal, work }, table, originals, options));
    },
  };
}

function createErrorLog(runtime: Runtime): ErrorLog {
  return {
    async add(error, details = {}) {
      if (runtime.scope) runtime.scope.transaction.log(error, details);
      else await storeErrors(own(runtime.db), [toErrorRow(error, details)]);
    },
    search: (filter) => searchErrors(own(runtime.reader), filter),
  };
}

function checkBypass(runtime: Runtime, which: Bypass): Bypass {
  rejectUnknownOptions(which, ['tables', 'triggers'], 'bypass');
  for (const [option, names] of Object.entries(which)) {
    // Even `undefined`, which would widen the bypass to every trigger.
    if (!Array.isArray(names)) throw invalidOption(option, 'an array of names', names);
  }
  for (const table of which.tables ?? []) declaredTable(runtime.tables, table, 'tables');
  for (const name of which.triggers ?? []) checkTriggerName(runtime.triggers, name, 'triggers');
  return which;
}

async function cleanup(runtime: Runtime, options: { olderThan: Duration }): Promise<{ deleted: number }> {
  rejectUnknownOptions(options, ['olderThan'], 'cleanup');
  const before = Date.now() - parseDuration(options.olderThan, 'olderThan');
  let deleted = 0;
  for (const table of ['execution_units_errors', 'execution_units_commits'] as const) {
    const result = await runtime.write((trx) =>
      trx.deleteFrom(table).where('created_at', '<=', before).executeTakeFirst(),
    );
    deleted += Number(result.numDeletedRows);
  }
  return { deleted };
}
