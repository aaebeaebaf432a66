import type { Expression, ExpressionBuilder, Selectable, SqlBool } from 'kysely';
import type { RowId } from './row';

export type TableName<DB> = keyof DB & string;
export type ColumnName<DB, T extends keyof DB> = keyof DB[T] & string;
export type RowOf<DB, T extends keyof DB> = Selectable<DB[T]>;

export type IdOf<DB, T extends keyof DB> = RowOf<DB, T> extends { id: infer Id extends RowId } ? Id : RowId;

/** What Kysely's own `where` takes as a callback. */
export type Filter<DB, T extends keyof DB> = (eb: ExpressionBuilder<DB, T>) => Expression<SqlBool>;

type SortKey<Column extends string> = Column | `${Column} asc` | `${Column} desc`;

/** Such as `'name'` or `['amount desc', 'name']`. Nulls come last, and the id breaks ties. */
export type OrderBy<Column extends string = string> = SortKey<Column> | readonly SortKey<Column>[];

/** What one caller may do with one table. */
export interface TableAccess<DB, T extends keyof DB> {
  /** Every field, none, or those listed. Whoever may read a field may read the id. */
  read: boolean | readonly ColumnName<DB, T>[];
  /** Every field, none, or those listed. Only `true` allows a delete or an undelete. */
  write: boolean | readonly ColumnName<DB, T>[];
  /** The rows that the caller can see. @default all */
  rows?: Filter<DB, T>;
  /** The rows that the caller can write, both before and after the write. @default `rows` */
  writableRows?: Filter<DB, T>;
}

export interface TableOptions<DB, T extends keyof DB, Caller = unknown> {
  /** The column that identifies a row. @default 'id' */
  id?: ColumnName<DB, T>;
  /** A timestamp column that is null in live rows. A delete then sets it, and an undelete clears it. */
  softDelete?: ColumnName<DB, T>;
  /** What a selector reads unless told otherwise. @default every column */
  fields?: readonly ColumnName<DB, T>[];
  /** @default the id */
  orderBy?: OrderBy<ColumnName<DB, T>>;
  /** The columns that `search` looks in. */
  search?: readonly ColumnName<DB, T>[];
  /** Named lists of columns, for `clone`. */
  fieldSets?: Readonly<Record<string, readonly ColumnName<DB, T>[]>>;
  /** Asked on calls through `records.as(caller)`. A table without it is open to every caller. */
  access?: (caller: Caller) => TableAccess<DB, T> | Promise<TableAccess<DB, T>>;
}
