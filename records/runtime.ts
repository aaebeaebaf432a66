import { AsyncLocalStorage } from 'node:async_hooks';
import { type Logger, pino } from 'pino';
import { currentContext } from '../client/ambient';
import { checkInteger, ifGiven, rejectUnknownOptions } from '../src/checks';
import { ExecutionUnitsError, invalidOption, ValidationError } from '../src/errors';
import { isPlainObject } from '../src/objects';
import type { Settings } from '../src/operations-api';
import { Catalog, declaredTable } from './catalog';
import type { RecordsOptions } from './records-api';
import { type AnyDb, type AnyTables, checkDb, dialectOf } from './sql/dialect';
import { own, type OwnDb } from './sql/own-tables';
import { writeTransaction } from './sql/transaction';
import { type AnyTableOptions, TABLE_OPTIONS } from './table';
import { Bypasses } from './triggers/bypass';
import { type DeclaredTrigger, declareTriggers } from './triggers/declaration';
import { DEFAULT_MAX_DEPTH } from './triggers/dispatch';
import { lastKnownSwitches, Switches } from './triggers/switches';
import type { Scope } from './work/scope';

/** The checked options of `createRecords`, and the state that its parts share. */
export class Runtime {
  readonly db: AnyDb;
  readonly tables: ReadonlyMap<string, AnyTableOptions>;
  readonly triggers: readonly DeclaredTrigger[];
  readonly settings: Settings | undefined;
  readonly maxDepth: number;
  readonly logger: Logger;
  readonly bypasses = new Bypasses();
  readonly scopes = new AsyncLocalStorage<Scope>();
  private readonly clientSwitches: () => Promise<Switches>;
  private loaded: Promise<Catalog> | undefined;

  constructor(options: RecordsOptions<AnyTables>) {
    rejectUnknownOptions(
      options,
      ['db', 'tables', 'triggers', 'client', 'maxDepth', 'logger'],
      'createRecords',
    );
    this.db = checkDb(options.db, 'db');
    dialectOf(this.db);
    this.tables = checkTables(options.tables);
    this.triggers = declareTriggers(options.triggers ?? []);
    for (const trigger of this.triggers) this.checkTableOf(trigger);
    this.settings = ifGiven(options.client, checkSettings);
    this.maxDepth = checkInteger(options.maxDepth ?? DEFAULT_MAX_DEPTH, 'maxDepth', 0, 1000);
    this.logger = options.logger ?? pino();
    this.clientSwitches = lastKnownSwitches(this.settings, this.triggers, this.logger);
  }

  /** The unit of work or trigger that the running code is part of. */
  get scope(): Scope | undefined {
    const scope = this.scopes.getStore();
    return scope?.isOpen ? scope : undefined;
  }

  /** What to read through. On SQLite, `db` would wait for the open transaction for ever. */
  get reader(): AnyDb {
    return this.scope?.transaction.trx ?? this.db;
  }

  /** A handler has its worker's settings at hand, with or without the `client` option. */
  switches(): Promise<Switches> {
    const ctx = currentContext();
    return ctx ? Switches.read(ctx.settings, this.triggers, this.logger) : this.clientSwitches();
  }

  /** Changes the library's own tables, in the current unit of work if there is one. */
  write<Result>(change: (trx: OwnDb) => Promise<Result>): Promise<Result> {
    return this.scope ? change(own(this.reader)) : writeTransaction(own(this.db), change);
  }

  /** Read from the database on first use. */
  catalog(): Promise<Catalog> {
    return (this.loaded ??= Catalog.load(this.db, this.tables).catch((error: unknown) => {
      this.loaded = undefined;
      throw error;
    }));
  }

  async reloadCatalog(): Promise<Catalog> {
    const catalog = await Catalog.load(this.db, this.tables);
    this.loaded = Promise.resolve(catalog);
    return catalog;
  }

  /** For calls that need a transaction of their own. */
  refuseInsideWork(call: string): void {
    if (!this.scope) return;
    throw new ExecutionUnitsError('CONFLICT', `${call} cannot run inside a unit of work.`, {
      hint: 'Call it before or after, or from a handler that the unit of work enqueues.',
    });
  }

  private checkTableOf({ name, table, events }: DeclaredTrigger): void {
    const { softDelete } = declaredTable(this.tables, table, `triggers.${name}.table`);
    if (softDelete !== undefined || !events.includes('afterUndelete')) return;
    throw new ValidationError('INVALID_OPTION', `The trigger "${name}" could never fire for afterUndelete.`, {
      hint: `Declare the "softDelete" column of "${table}".`,
      path: `triggers.${name}.on`,
    });
  }
}

function checkTables(tables: unknown): Map<string, AnyTableOptions> {
  if (!isPlainObject(tables)) throw invalidOption('tables', 'an object such as { accounts: {} }', tables);
  for (const [name, options] of Object.entries(tables))
    rejectUnknownOptions(options, TABLE_OPTIONS, `tables.${name}`);
  return new Map(Object.entries(tables) as [string, AnyTableOptions][]);
}

function checkSettings(client: { settings?: Settings } | null): Settings {
  if (client?.settings) return client.settings;
  throw invalidOption('client', 'what "await connect()" gives', client);
}
