import type { Logger } from 'pino';
import type { ExecutionClient } from '../../src/client-api';
import { FORMAT_VERSION, type UnitSpec } from '../../src/stored';
import { unitFrom } from '../../src/unit';
import { toUnitError } from '../../src/unit-error';
import { dialectOf, errorCode } from '../sql/dialect';
import { type OwnDb, storableText, type StoredInteger } from '../sql/own-tables';
import { writeTransaction } from '../sql/transaction';

const ROWS_PER_CLAIM = 50;
const MAX_BACKOFF = 300_000;

export interface Delivery {
  db: OwnDb;
  client: Pick<ExecutionClient, 'executeAsync'>;
  lease: number;
  logger: Logger;
}

interface ClaimedRow {
  id: StoredInteger;
  format: StoredInteger;
  unit: string;
  attempts: StoredInteger;
}

/**
 * Submits some due rows, and tells whether there were any. A row is deleted only once its unit is stored, and
 * holds that unit's id, so a crash or a second relay can at worst submit a duplicate, which Temporal drops.
 */
export async function deliverSome({ db, client, lease, logger }: Delivery): Promise<boolean> {
  const rows = await claim(db, lease);
  if (rows.length === 0) return false;

  const delivered: ClaimedRow[] = [];
  const bad = new Map<ClaimedRow, unknown>();
  const outages: unknown[] = [];
  await Promise.all(
    rows.map(async (row) => {
      try {
        await client.executeAsync(unitFrom(readSpec(row)));
        delivered.push(row);
      } catch (error) {
        if (isOutage(error)) outages.push(error);
        else bad.set(row, error);
      }
    }),
  );

  await writeTransaction(db, async (trx) => {
    const ids = delivered.map(({ id }) => id);
    if (ids.length > 0) await trx.deleteFrom('execution_units_outbox').where('id', 'in', ids).execute();
    for (const [row, error] of bad) await putOff(trx, row, error);
  });
  for (const [{ id }, err] of bad) logger.error({ err, outboxId: id }, 'An outbox row cannot be submitted');
  // Rows that met an outage are due again when their claim runs out.
  if (outages.length > 0) throw outages[0];
  return true;
}

/** Claims by time rather than by a lock, so that no transaction stays open while Temporal is called. */
async function claim(db: OwnDb, lease: number): Promise<ClaimedRow[]> {
  const due = db.selectFrom('execution_units_outbox').select('id').where('due_at', '<=', Date.now());
  // Looking first keeps an idle relay away from SQLite's write lock.
  if (!(await due.limit(1).executeTakeFirst())) return [];
  const oldest = due.orderBy('id').limit(ROWS_PER_CLAIM);
  return writeTransaction(db, (trx) =>
    trx
      .updateTable('execution_units_outbox')
      .set({ due_at: Date.now() + lease })
      .where('id', 'in', dialectOf(db) === 'postgres' ? oldest.forUpdate().skipLocked() : oldest)
      .returning(['id', 'format', 'unit', 'attempts'])
      .execute(),
  );
}

function readSpec({ format, unit }: ClaimedRow): UnitSpec {
  if (Number(format) !== FORMAT_VERSION) {
    throw new Error(
      `The row has format ${format}, and this relay reads ${FORMAT_VERSION}. Upgrade the relay.`,
    );
  }
  const spec = JSON.parse(unit) as Partial<UnitSpec> | null;
  if ([spec?.id, spec?.uuid, spec?.handler].every((field) => typeof field === 'string'))
    return spec as UnitSpec;
  throw new Error('The row does not hold a unit. Add rows with enqueue() only.');
}

/** Whether the fault is not the row's. */
function isOutage(error: unknown): boolean {
  return ['UNREACHABLE', 'PERMISSION_DENIED', 'SETUP'].includes(errorCode(error));
}

async function putOff(trx: OwnDb, row: ClaimedRow, error: unknown): Promise<void> {
  const attempts = Number(row.attempts) + 1;
  await trx
    .updateTable('execution_units_outbox')
    .set({
      attempts,
      error: storableText(toUnitError(error).message),
      due_at: Date.now() + Math.min(MAX_BACKOFF, 1000 * 2 ** attempts),
    })
    .where('id', '=', row.id)
    .execute();
}
