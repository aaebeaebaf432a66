import { type Expression, expressionBuilder, sql, type SqlBool } from 'kysely';
import { ifGiven, rejectUnknownOptions } from '../src/checks';
import { ExecutionUnitsError, invalidOption } from '../src/errors';
import type { AnyTables } from './sql/dialect';
import type { Table } from './table';
import type { Filter, TableAccess } from './table-api';

/** On whose behalf a call is made. Calls with none, and triggers, may do anything. */
export interface Principal {
  caller: unknown;
}

export type AnyFilter = Filter<AnyTables, string>;

/** One caller's permissions on one table. */
export class Access {
  private constructor(
    private readonly table: Table,
    private readonly granted: TableAccess<AnyTables, string>,
  ) {}

  static async of(table: Table, principal: Principal | undefined): Promise<Access> {
    if (!principal || !table.access) return new Access(table, { read: true, write: true });
    const granted = await table.access(principal.caller);
    const path = `tables.${table.name}.access`;
    rejectUnknownOptions(granted, ['read', 'write', 'rows', 'writableRows'], path);
    for (const right of ['read', 'write'] as const) {
      if (typeof granted[right] !== 'boolean') table.columnNames(granted[right], `${path}.${right}`);
    }
    for (const option of ['rows', 'writableRows'] as const) {
      // Read as no filter, a `false` that was meant as "no rows" would open them all.
      const filter: unknown = granted[option];
      if (filter !== undefined && typeof filter !== 'function') {
        throw invalidOption(`${path}.${option}`, 'a filter; for no rows, (eb) => eb.lit(false)', filter);
      }
    }
    return new Access(table, granted);
  }

  get visibleRows(): Expression<SqlBool> {
    return allOf(this.granted.rows);
  }

  /** Undefined where every row may be written. */
  get writableRows(): Expression<SqlBool> | undefined {
    const { rows, writableRows } = this.granted;
    return ifGiven(rows ?? writableRows, () => allOf(rows, writableRows));
  }

  canRead(column: string): boolean {
    return allows(this.granted.read, column) || (column === this.table.id && allowsAny(this.granted.read));
  }

  checkRead(columns: readonly string[]): void {
    if (!allowsAny(this.granted.read)) throw this.denied('read');
    const closed = columns.find((column) => !this.canRead(column));
    if (closed !== undefined) throw this.denied(`read the field "${closed}" of`);
  }

  canWrite(column: string): boolean {
    return allows(this.granted.write, column);
  }

  checkWrite(columns: readonly string[]): void {
    if (!allowsAny(this.granted.write)) throw this.denied('write to');
    const closed = columns.find((column) => !this.canWrite(column));
    if (closed !== undefined) throw this.denied(`write the field "${closed}" of`);
  }

  checkDelete(): void {
    if (this.granted.write !== true) throw this.denied('delete or undelete rows of');
  }

  denied(action: string): ExecutionUnitsError {
    return new ExecutionUnitsError(
      'PERMISSION_DENIED',
      `The caller may not ${action} "${this.table.name}".`,
      {
        hint: `The table's "access" option decides this.`,
      },
    );
  }
}

function allows(right: boolean | readonly string[], column: string): boolean {
  return typeof right === 'boolean' ? right : right.includes(column);
}

function allowsAny(right: boolean | readonly string[]): boolean {
  return typeof right === 'boolean' ? right : right.length > 0;
}

/** Each filter gets parentheses, so that a raw `or` in one cannot widen another. */
export function allOf(...filters: (AnyFilter | undefined)[]): Expression<SqlBool> {
  const eb = expressionBuilder<AnyTables, string>();
  return eb.and(filters.flatMap((filter) => (filter ? [sql<SqlBool>`(${filter(eb)})`] : [])));
}
