import { checkInteger } from '../../src/checks';
import { ExecutionUnitsError } from '../../src/errors';
import type { OutboxBacklog, RecordsAdmin } from '../admin-api';
import { explainMissingTable, type OwnDb } from '../sql/own-tables';
import { writeTransaction } from '../sql/transaction';

const BAD_ROWS_SHOWN = 100;

export function outboxAdmin(db: OwnDb): RecordsAdmin['outbox'] {
  async function changeBadRow(id: number, change: (trx: OwnDb) => Promise<unknown[]>): Promise<void> {
    checkInteger(id, 'id', 1);
    if ((await writeTransaction(db, change)).length > 0) return;
    throw new ExecutionUnitsError('NOT_FOUND', `The outbox has no bad row with the id ${id}.`, {
      hint: 'It may have been submitted since.',
    });
  }
  return {
    backlog: () => readBacklog(db).catch(explainMissingTable),
    retry: (id) =>
      changeBadRow(id, (trx) =>
        trx
          .updateTable('execution_units_outbox')
          .set({ due_at: 0 })
          .where('id', '=', id)
          .where('error', 'is not', null)
          .returning('id')
          .execute(),
      ),
    discard: (id) =>
      changeBadRow(id, (trx) =>
        trx
          .deleteFrom('execution_units_outbox')
          .where('id', '=', id)
          .where('error', 'is not', null)
          .returning('id')
          .execute(),
      ),
  };
}

async function readBacklog(db: OwnDb): Promise<OutboxBacklog> {
  const totals = await db
    .selectFrom('execution_units_outbox')
    .select((eb) => [
      eb.fn.countAll().as('pending'),
      eb.fn.count('error').as('bad'),
      eb.fn.min('created_at').as('oldest'),
      eb.selectFrom('execution_units_changes').select(eb.fn.countAll().as('count')).as('changes'),
    ])
    .executeTakeFirstOrThrow();
  const badRows = await db
    .selectFrom('execution_units_outbox')
    .select(['id', 'handler', 'created_at', 'attempts', 'error'])
    .where('error', 'is not', null)
    .orderBy('id')
    .limit(BAD_ROWS_SHOWN)
    .execute();
  const pending = Number(totals.pending);
  return {
    pending,
    oldestAt: pending > 0 ? new Date(Number(totals.oldest)) : undefined,
    capturedChanges: Number(totals.changes),
    bad: Number(totals.bad),
    badRows: badRows.map((row) => ({
      id: Number(row.id),
      handler: row.handler,
      createdAt: new Date(Number(row.created_at)),
      attempts: Number(row.attempts),
      error: row.error ?? '',
    })),
  };
}
