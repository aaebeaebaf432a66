import type { ChangeOptions } from '../src/operations-api';
import type { ErrorLog } from './error-log-api';
import type { Row } from './row';
import type { Rules } from './rules/rules-api';
import type { PageOptions, RowPage } from './select/selector-api';
import type { OrderBy } from './table-api';
import type { TriggerEvent } from './triggers/events';

export interface TableInfo {
  name: string;
  id: string;
  columns: { name: string; type: string; nullable: boolean }[];
  /** What is read by default. */
  fields: string[];
  /** Empty where the table cannot be searched. */
  search: string[];
  softDelete?: string;
}

export interface TriggerInfo {
  name: string;
  on: TriggerEvent[];
  /** Those in force. */
  order: number;
  active: boolean;
  /** Those in the code. */
  declared: { order: number; active: boolean };
  onError: 'abort' | 'log';
  /** The handler that it runs after the commit. */
  enqueue?: string;
  capture: boolean;
}

export interface TriggerOverview {
  /** The switch for all tables. */
  enabled: boolean;
  /** Every declared table, with its own switch and its triggers in running order. */
  tables: { table: string; enabled: boolean; triggers: TriggerInfo[] }[];
}

/** `null` goes back to what the code declares. */
export interface TriggerChange {
  active?: boolean | null;
  order?: number | null;
}

export interface OutboxBacklog {
  /** Rows that are not yet units, the bad ones among them. */
  pending: number;
  oldestAt?: Date;
  /** Captured row changes that no relay has yet made into outbox rows. */
  capturedChanges: number;
  /** How many rows have failed. */
  bad: number;
  /** The oldest 100 of them. */
  badRows: { id: number; handler: string; createdAt: Date; attempts: number; error: string }[];
}

/** For tools that do not know the tables' types. It checks every name, and applies no caller's permissions. */
export interface RecordsAdmin {
  tables(): Promise<TableInfo[]>;
  page(
    table: string,
    options?: PageOptions & { fields?: readonly string[]; orderBy?: OrderBy },
  ): Promise<RowPage<Row>>;
  search(
    table: string,
    text: string,
    options?: { fields?: readonly string[]; limit?: number },
  ): Promise<Row[]>;
  readonly rules: Omit<Rules, 'handler'>;
  readonly errors: Pick<ErrorLog, 'search'>;
  readonly triggers: {
    list(): Promise<TriggerOverview>;
    /** Changes are settings, so they need the `client` option of `createRecords`. */
    change(name: string, change: TriggerChange, options?: ChangeOptions): Promise<void>;
    /** `table` may be `'*'`, for all. */
    setEnabled(table: string, enabled: boolean, options?: ChangeOptions): Promise<void>;
  };
  readonly outbox: {
    backlog(): Promise<OutboxBacklog>;
    /** Makes a bad row due at once. */
    retry(id: number): Promise<void>;
    /** Deletes a bad row. Its unit never runs. */
    discard(id: number): Promise<void>;
  };
}
