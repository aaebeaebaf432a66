import type { Instant } from '../src/duration';
import type { RowId } from './row';

export const SEVERITIES = ['info', 'warning', 'error', 'critical'] as const;
export type Severity = (typeof SEVERITIES)[number];

/** Where an entry comes from. A search matches each of these exactly. */
interface ErrorSource {
  table?: string;
  /** The trigger or handler. */
  handler?: string;
  module?: string;
  action?: string;
  externalId?: string;
}

export interface ErrorDetails extends ErrorSource {
  /** @default 'error' */
  severity?: Severity;
  /** The first 1,000 are kept. */
  rowIds?: readonly RowId[];
  fields?: Record<string, unknown>;
}

export interface ErrorEntry extends ErrorSource {
  id: number;
  createdAt: Date;
  severity: Severity;
  type: string;
  message: string;
  stack?: string;
  rowIds: string[];
  fields: Record<string, unknown>;
}

export interface ErrorFilter extends ErrorSource {
  /** Found anywhere in the message or the fields, in any case. */
  text?: string;
  severity?: Severity;
  rowId?: RowId;
  since?: Instant;
  until?: Instant;
  /** Only entries with a lower id: give the last id of a page to get the next. */
  before?: number;
  /** Up to 1,000. @default 100 */
  limit?: number;
}

export interface ErrorLog {
  /** Takes an error or a message. Inside a unit of work it is stored when that ends, even by a rollback. */
  add(error: unknown, details?: ErrorDetails): Promise<void>;
  /** Newest first. */
  search(filter?: ErrorFilter): Promise<ErrorEntry[]>;
}
