import { type Expression, type RawBuilder, sql, type SqlBool } from 'kysely';
import { ifGiven } from '../src/checks';
import { ExecutionUnitsError, invalidOption } from '../src/errors';
import { unknownName } from './errors';
import type { Row, RowId } from './row';
import { type AnyTables, type Dialect, toParameter } from './sql/dialect';
import type { Column, TableShape } from './sql/introspect';
import type { OrderBy, TableOptions } from './table-api';

export type AnyTableOptions = TableOptions<AnyTables, string>;

export const TABLE_OPTIONS = ['id', 'softDelete', 'fields', 'orderBy', 'search', 'fieldSets', 'access'];

export interface SortKey {
  column: Column;
  descending: boolean;
}

const INTEGER_BITS = new Map([
  ['smallint', 16],
  ['integer', 32],
  ['bigint', 64],
]);

/** A declaration, checked against the table that the database has. */
export class Table {
  readonly id: string;
  readonly softDelete: string | undefined;
  readonly fields: string[];
  readonly order: SortKey[];
  readonly search: string[];
  readonly fieldSets: Map<string, string[]>;
  readonly columns: Map<string, Column>;
  readonly access: AnyTableOptions['access'];

  constructor(
    readonly name: string,
    readonly dialect: Dialect,
    readonly shape: TableShape,
    options: AnyTableOptions,
  ) {
    if (shape.columns.length === 0) {
      throw new ExecutionUnitsError('SETUP', `The database has no table ${shape.quoted}.`, {
        hint: 'Create it, or take it out of "tables".',
      });
    }
    const path = `tables.${name}`;
    this.columns = new Map(shape.columns.map((column) => [column.name, column]));
    this.id = this.column(options.id ?? 'id', `${path}.id`).name;
    this.softDelete = ifGiven(options.softDelete, (column) => this.checkSoftDelete(column));
    this.fields = this.columnNames(options.fields ?? [...this.columns.keys()], `${path}.fields`);
    this.order = this.sortKeys(options.orderBy ?? [], `${path}.orderBy`);
    this.search = this.columnNames(options.search ?? [], `${path}.search`);
    this.fieldSets = new Map(
      Object.entries(options.fieldSets ?? {}).map(([set, columns]) => [
        set,
        this.columnNames(columns, `${path}.fieldSets.${set}`),
      ]),
    );
    this.access = options.access;
  }

  column(name: string, path = `${this.name}.${name}`): Column {
    const column = this.columns.get(name);
    if (column) return column;
    throw unknownName(name, `a column of "${this.name}"`, this.columns.keys(), path);
  }

  columnNames(names: unknown, path: string): string[] {
    if (!Array.isArray(names)) throw invalidOption(path, 'an array of column names', names);
    return names.map((name: string) => this.column(name, path).name);
  }

  /** The keys of an order, which always end with the id, so that no two rows tie. */
  sortKeys(orderBy: OrderBy, path: string): SortKey[] {
    const keys = [orderBy, this.id].flat().map((key: unknown) => {
      if (typeof key !== 'string') throw invalidOption(path, "text such as 'name' or 'name desc'", key);
      return {
        column: this.column(key.replace(/ (asc|desc)$/, ''), path),
        descending: key.endsWith(' desc'),
      };
    });
    return keys.slice(0, keys.findIndex(({ column }) => column.name === this.id) + 1);
  }

  idOf(row: Row): RowId {
    const id = row[this.id] as RowId | bigint;
    return typeof id === 'bigint' ? id.toString() : id;
  }

  /** One text for all spellings that the database takes for the same id, as a UUID in either case. */
  keyOf(id: RowId): string {
    const { type } = this.column(this.id);
    const text = String(id);
    if (type === 'uuid' && this.dialect !== 'sqlite') return text.toLowerCase();
    const isInteger = this.hasNumericId || INTEGER_BITS.has(type);
    return isInteger && /^-?\d{1,19}$/.test(text) ? BigInt(text).toString() : text;
  }

  /** Whether the driver reads the id as a number. */
  get hasNumericId(): boolean {
    const { type } = this.column(this.id);
    return this.dialect === 'sqlite' ? type.includes('int') : type === 'integer' || type === 'smallint';
  }

  parameter(column: string, value: unknown): unknown {
    const { type } = this.column(column);
    const bindable = toParameter(this.dialect, value, `${this.name}.${column}`);
    // The driver would send an array as one of Postgres' own.
    return Array.isArray(bindable) && type.startsWith('json') ? JSON.stringify(bindable) : bindable;
  }

  idIn(ids: readonly RowId[]): RawBuilder<SqlBool> {
    const possible = ids.filter((id) => this.couldBeId(String(id))).map((id) => this.parameter(this.id, id));
    return possible.length > 0 ? sql`${sql.ref(this.id)} in (${sql.join(possible)})` : sql`1 = 0`;
  }

  /** Picks the live rows, or the soft-deleted ones. */
  inState(state: 'live' | 'deleted'): Expression<SqlBool> {
    if (this.softDelete === undefined) return state === 'live' ? sql`1 = 1` : sql`1 = 0`;
    return sql`${sql.ref(this.softDelete)} is ${state === 'live' ? sql`null` : sql`not null`}`;
  }

  /** Postgres fails the statement, and with it the transaction, on an id that does not fit the column's type. */
  private couldBeId(id: string): boolean {
    if (this.dialect === 'sqlite') return true;
    const { type } = this.column(this.id);
    const bits = INTEGER_BITS.get(type);
    if (bits) return /^-?\d{1,19}$/.test(id) && BigInt.asIntN(bits, BigInt(id)) === BigInt(id);
    return type === 'uuid' ? /^[\da-f]{8}(-[\da-f]{4}){3}-[\da-f]{12}$/i.test(id) : !id.includes('\0');
  }

  private checkSoftDelete(name: string): string {
    const path = `tables.${this.name}.softDelete`;
    const { nullable, type } = this.column(name, path);
    if (nullable && !type.startsWith('bool')) return name;
    throw invalidOption(path, 'a timestamp column that may be null', name);
  }
}
