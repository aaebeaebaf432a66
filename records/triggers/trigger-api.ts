import type { Transaction } from 'kysely';
import type { RunOptions } from '../../src/options';
import type { Target } from '../../src/target';
import type { RowOf, TableName } from '../table-api';
import type { UnitOfWork } from '../work/work-api';
import type { TriggerEvent } from './events';

export interface TriggerRow<Row> {
  /**
   * The new row; for a delete, the row that goes. Before an insert or update, assign to it to change what is
   * written. Before an insert it lacks whatever the database will fill in, such as the id.
   */
  readonly values: Row;
  /** The row as it was. Absent for an insert. */
  readonly old: Readonly<Row> | undefined;
  readonly changedFields: (keyof Row & string)[];
  /** Whether any of these fields differs from `old`. On an insert, whether any has a value. */
  changed(...fields: (keyof Row & string)[]): boolean;
  /** Refuses the write, once the event's other triggers have added their errors too. */
  addError(message: string, field?: keyof Row & string): void;
}

export interface TriggerContext<DB, T extends keyof DB> {
  readonly table: T;
  readonly event: TriggerEvent;
  readonly rows: readonly TriggerRow<RowOf<DB, T>>[];
  /** How many calls of this trigger for this event are already under way: 0 unless it is re-entered. */
  readonly depth: number;
  /** What is registered here is written when the trigger returns, and commits with the rest. */
  readonly work: UnitOfWork<DB>;
  readonly trx: Transaction<DB>;
}

/** A trigger has either `run` or `enqueue`. */
export interface TableTrigger<DB, T extends keyof DB> {
  readonly name: string;
  readonly table: T;
  readonly on: TriggerEvent | readonly TriggerEvent[];
  /** Lower runs first; ties run as listed. @default 100 */
  readonly order?: number;
  /** @default true */
  readonly active?: boolean;
  /** With `'log'`, what a failed call did is undone, its error is logged, and the write goes on. @default 'abort' */
  readonly onError?: 'abort' | 'log';
  /** Only rows that pass are given to the trigger, which is not called if none does. */
  when?(row: TriggerRow<RowOf<DB, T>>): boolean;
  run?(ctx: TriggerContext<DB, T>): unknown;
  /** Called instead of `run` when the trigger's own writes fire it again. */
  onConsecutiveRun?(ctx: TriggerContext<DB, T>): unknown;
  /** Runs as a durable unit after the commit, with a `RowsChanged` as its input. */
  readonly enqueue?: Target;
  /** For the units of `enqueue`. */
  readonly options?: RunOptions;
  /** With `enqueue`: catch other programs' writes too, by database triggers that `records.migrate()` installs. */
  readonly capture?: boolean;
}

export type Trigger<DB, T extends TableName<DB> = TableName<DB>> = { [Each in T]: TableTrigger<DB, Each> }[T];

/** With neither list, every trigger is bypassed. */
export interface Bypass<Table = string> {
  tables?: readonly Table[];
  triggers?: readonly string[];
}
