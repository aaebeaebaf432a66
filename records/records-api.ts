import type { Kysely } from 'kysely';
import type { Logger } from 'pino';
import type { ExecutionClient } from '../src/client-api';
import type { Duration } from '../src/duration';
import type { Handler } from '../src/handler';
import type { DataReturned } from '../src/target';
import type { RecordsAdmin } from './admin-api';
import type { ErrorLog } from './error-log-api';
import type { RowId } from './row';
import type { Rules } from './rules/rules-api';
import type { Selector } from './select/selector-api';
import type { IdOf, TableName, TableOptions } from './table-api';
import type { Bypass, Trigger } from './triggers/trigger-api';
import type { CloneOptions, UnitOfWork, WorkHandlerDefinition, WorkOptions } from './work/work-api';

export interface RecordsOptions<DB, Caller = unknown> {
  db: Kysely<DB>;
  /** The tables that units of work, selectors and rules may use. `{}` declares one with the defaults. */
  tables: NoInfer<{ [T in TableName<DB>]?: TableOptions<DB, T, Caller> }>;
  triggers?: NoInfer<readonly Trigger<DB>[]>;
  /** Its settings hold the triggers' run-time switches. */
  client?: Pick<ExecutionClient, 'settings'>;
  /** How often a trigger may be re-entered before the write is refused. @default 16 */
  maxDepth?: number;
  logger?: Logger;
}

/** The reads and writes that a caller's permissions apply to. */
export interface RecordsView<DB> {
  /**
   * Runs `body` in a transaction, writes what it registered and commits. Any error undoes everything, and a
   * deadlock runs `body` again. Inside another unit of work it joins that one.
   */
  unitOfWork<Result>(
    body: (work: UnitOfWork<DB>) => Result | Promise<Result>,
    options?: WorkOptions,
  ): Promise<Result>;
  select<T extends TableName<DB>>(table: T): Selector<DB, T>;
  /** Inserts a copy of each row, through a unit of work, and gives the new ids in the same order. */
  clone<T extends TableName<DB>>(
    table: T,
    ids: Iterable<RowId>,
    options?: CloneOptions<DB, T>,
  ): Promise<IdOf<DB, T>[]>;
}

export interface Records<DB, Caller = unknown> extends RecordsView<DB> {
  readonly errors: ErrorLog;
  readonly rules: Rules;
  readonly admin: RecordsAdmin;
  /** Runs `migrate(db)`, checks the declarations against the database, and installs the capturing triggers. */
  migrate(): Promise<void>;
  /** The same reads and writes, held to what each table's `access` allows this caller. */
  as(caller: Caller): RecordsView<DB>;
  /** Like `defineHandler`, but each attempt is a unit of work, and one that has committed is never repeated. */
  handler<Input = unknown, Returned = unknown, Accepts = Input>(
    definition: WorkHandlerDefinition<DB, Input, Returned, Accepts>,
  ): Handler<Input, DataReturned<Returned>, Accepts>;
  /** Leaves triggers out of the writes that `body` makes, and of no others. */
  bypass<Result>(which: Bypass<TableName<DB>>, body: () => Result | Promise<Result>): Promise<Result>;
  /** Stops or resumes the capture of other programs' writes to a table, for every process. */
  setCapture(table: TableName<DB>, enabled: boolean): Promise<void>;
  /** Deletes old entries of the error log, and old proofs that a handler committed. */
  cleanup(options: { olderThan: Duration }): Promise<{ deleted: number }>;
}
