import type { Page, PageRequest } from '../../src/batch';
import type { Handler } from '../../src/handler';
import type { RowId } from '../row';
import type { ColumnName, Filter, OrderBy, RowOf } from '../table-api';

export interface ReadOptions<DB, T extends keyof DB, Field> {
  /** The id is always read too. @default the table's `fields` */
  fields?: readonly Field[];
  where?: Filter<DB, T>;
  /** Include soft-deleted rows. */
  withDeleted?: boolean;
}

export interface QueryOptions<DB, T extends keyof DB, Field> extends ReadOptions<DB, T, Field> {
  /** Replaces the table's `orderBy`. */
  orderBy?: OrderBy<ColumnName<DB, T>>;
}

export interface PageOptions {
  /** Up to 10,000. @default 200 */
  limit?: number;
  /** From the page before. */
  cursor?: string;
}

export interface RowPage<Row> {
  items: Row[];
  /** Absent on the last page. */
  cursor?: string;
}

type Picked<DB, T extends keyof DB, Field> = Pick<RowOf<DB, T>, (Field | 'id') & keyof RowOf<DB, T>>;

/** Reads one table. Inside a unit of work it reads through that transaction. */
export interface Selector<DB, T extends keyof DB> {
  byId<Field extends ColumnName<DB, T>>(
    id: RowId,
    options?: ReadOptions<DB, T, Field>,
  ): Promise<Picked<DB, T, Field> | undefined>;
  /** Any number of ids. Rows come in the order of the ids, once each; missing ones are left out. */
  byIds<Field extends ColumnName<DB, T>>(
    ids: Iterable<RowId>,
    options?: ReadOptions<DB, T, Field>,
  ): Promise<Picked<DB, T, Field>[]>;
  /** Pages by key, so rows that come or go between pages shift no other row. */
  page<Field extends ColumnName<DB, T>>(
    options?: QueryOptions<DB, T, Field> & PageOptions,
  ): Promise<RowPage<Picked<DB, T, Field>>>;
  /** A handler that serves `page` as the `source` of a batch. Give it to the worker too. */
  source<Field extends ColumnName<DB, T>>(
    name: string,
    options?: QueryOptions<DB, T, Field>,
  ): Handler<PageRequest<string>, Page<Picked<DB, T, Field>, string>>;
  /** Rows whose `search` columns hold the text, in any case; those that start with it come first. */
  search<Field extends ColumnName<DB, T>>(
    text: string,
    options?: ReadOptions<DB, T, Field> & { /** Up to 200. @default 10 */ limit?: number },
  ): Promise<Picked<DB, T, Field>[]>;
}
