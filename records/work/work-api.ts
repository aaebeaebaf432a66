import type { Insertable, Transaction, Updateable } from 'kysely';
import type { ExecutionContext } from '../../src/context';
import type { UnitEvent } from '../../src/events';
import type { HandlerOptions } from '../../src/handler';
import type { UnitOptions } from '../../src/options';
import type { CallArguments, InputOf, Target } from '../../src/target';
import type { RowId } from '../row';
import type { ColumnName, IdOf, TableName } from '../table-api';

/** A row that is registered for insertion. Give it as a column's value to link another row to it. */
export interface NewRow<Id = RowId> {
  readonly table: string;
  /** Reading it before the row is written is an error. */
  readonly id: Id;
}

type Linkable<Values> = { [Column in keyof Values]: Values[Column] | NewRow };

/** Collects writes, and applies them in bulk and in dependency order, with their triggers. */
export interface UnitOfWork<DB> {
  /** The open transaction. Writes made through it commit with the rest, but run no triggers. */
  readonly trx: Transaction<DB>;
  insert<T extends TableName<DB>>(table: T, values: Linkable<Insertable<DB[T]>>): NewRow<IdOf<DB, T>>;
  /** Updates of one row merge, column by column. */
  update<T extends TableName<DB>>(table: T, id: RowId | NewRow, values: Linkable<Updateable<DB[T]>>): void;
  delete(table: TableName<DB>, id: RowId | NewRow): void;
  /** Restores a soft-deleted row. */
  undelete(table: TableName<DB>, id: RowId): void;
  /** A function as the input is called once the rows are written, so it can read their ids. */
  enqueue<T extends Target>(
    target: T,
    ...call: CallArguments<T, UnitOptions> | [input: () => InputOf<T>, options?: UnitOptions]
  ): void;
  publish(event: UnitEvent | (() => UnitEvent)): void;
  /** Writes what is registered so far, without committing, so that reads see it. */
  flush(): Promise<void>;
}

export interface WorkOptions {
  /** How often the callback may run when the database reports a deadlock or is busy. @default 5 */
  maxAttempts?: number;
}

export interface WorkHandlerDefinition<DB, Input, Returned, Accepts> extends HandlerOptions<Input, Accepts> {
  name: string;
  /** Commit what was written before a failure. That failure is then final, so nothing is written twice. */
  keepPartialWrites?: boolean;
  execute(ctx: ExecutionContext<Input>, work: UnitOfWork<DB>): Returned;
}

export interface CloneOptions<DB, T extends keyof DB> {
  /** Copy only the columns of this entry of the table's `fieldSets`. @default every writable column */
  fieldSet?: string;
  except?: readonly ColumnName<DB, T>[];
  /** Set on every copy. A function is given the id of the original. */
  values?: Updateable<DB[T]> | ((original: IdOf<DB, T>) => Updateable<DB[T]>);
}
