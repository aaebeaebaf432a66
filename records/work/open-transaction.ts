import type { Transaction } from 'kysely';
import type { Catalog } from '../catalog';
import { type ErrorRow, storeErrors, toErrorRow } from '../error-log';
import type { ErrorDetails } from '../error-log-api';
import type { Runtime } from '../runtime';
import type { AnyTables } from '../sql/dialect';
import { own } from '../sql/own-tables';
import { writeTransaction } from '../sql/transaction';
import type { Switches } from '../triggers/switches';
import { Scope } from './scope';

/** One try at the transaction of a unit of work. */
export class OpenTransaction {
  /** For the error log. They wait for the transaction's end, since a rollback would take them with it. */
  readonly errorRows: ErrorRow[] = [];
  readonly origins = new Map<unknown, ErrorDetails>();

  constructor(
    readonly runtime: Runtime,
    readonly trx: Transaction<AnyTables>,
    readonly catalog: Catalog,
    readonly switches: Switches,
  ) {}

  log(error: unknown, details: ErrorDetails): void {
    this.errorRows.push(toErrorRow(error, details));
  }

  /** Notes where an error arose, for the log. The innermost place is told first, and kept. */
  blame(error: unknown, details: ErrorDetails): void {
    if (!this.origins.has(error)) this.origins.set(error, details);
  }

  logFailure(error: unknown, details: ErrorDetails = {}): void {
    this.log(error, { module: 'unit-of-work', ...details, ...this.origins.get(error) });
  }
}

export interface TransactionOptions {
  maxAttempts?: number;
  /** For the log's entry, should the work fail. */
  details?: ErrorDetails;
}

/** Commits what `body` registers in its scope, or logs why that failed. */
export async function transact<Result>(
  runtime: Runtime,
  body: (scope: Scope) => Promise<Result>,
  options: TransactionOptions = {},
): Promise<Result> {
  const catalog = await runtime.catalog();
  const switches = await runtime.switches();
  let latest: OpenTransaction | undefined;
  const attempt = (trx: Transaction<AnyTables>): Promise<Result> => {
    latest = new OpenTransaction(runtime, trx, catalog, switches);
    return body(new Scope(latest));
  };
  try {
    return await writeTransaction(runtime.db, attempt, options.maxAttempts);
  } catch (error) {
    latest?.logFailure(error, options.details);
    throw error;
  } finally {
    const rows = latest?.errorRows ?? [];
    await storeErrors(own(runtime.db), rows).catch((err: unknown) => {
      runtime.logger.error({ err, entries: rows }, 'The error log cannot be written');
    });
  }
}
