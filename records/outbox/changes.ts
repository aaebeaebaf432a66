import type { Logger } from 'pino';
import { FORMAT_VERSION, type UnitSpec } from '../../src/stored';
import { dialectOf } from '../sql/dialect';
import type { OwnDb } from '../sql/own-tables';
import { writeTransaction } from '../sql/transaction';
import { afterCommitUnits } from '../triggers/after-commit';
import type { TriggerEvent } from '../triggers/events';
import { Switches, type SwitchSource } from '../triggers/switches';
import type { Capture } from './capture';
import { addToOutbox } from './outbox';

const CHANGES_PER_CLAIM = 1000;

/** Moves some captured changes into the outbox, in one transaction, and tells whether there were any. */
export async function convertChanges(db: OwnDb, settings: SwitchSource, logger: Logger): Promise<boolean> {
  const waiting = db.selectFrom('execution_units_changes').select('id').orderBy('id');
  if (!(await waiting.limit(1).executeTakeFirst())) return false;

  const captures = await readCaptures(db);
  const switches = await Switches.read(settings, captures, logger);
  const oldest = waiting.limit(CHANGES_PER_CLAIM);
  return writeTransaction(db, async (trx) => {
    const changes = await trx
      .deleteFrom('execution_units_changes')
      .where('id', 'in', dialectOf(db) === 'postgres' ? oldest.forUpdate().skipLocked() : oldest)
      .returningAll()
      .execute();
    // Read again, since a capture that was installed meanwhile may have noted some of these changes.
    const specs = (await readCaptures(trx)).flatMap((capture): UnitSpec[] => {
      const { table, event, numericIds, unit } = capture;
      if (!switches.allows(capture)) return [];
      const noted = changes.filter((change) => change.table_name === table && change.event === event);
      const ids = [...new Set(noted.map((change) => change.row_id))];
      return afterCommitUnits(unit, { table, event, ids: numericIds ? ids.map(toSafeNumber) : ids });
    });
    await addToOutbox(trx, specs);
    return changes.length > 0;
  });
}

function toSafeNumber(id: string): number | string {
  return Number.isSafeInteger(Number(id)) ? Number(id) : id;
}

async function readCaptures(
  db: OwnDb,
): Promise<(Capture & { name: string; table: string; event: TriggerEvent })[]> {
  const rows = await db.selectFrom('execution_units_captures').selectAll().execute();
  return rows.map((row) => {
    const capture = JSON.parse(row.definition) as Omit<Capture, 'v'> & { v: number };
    if (capture.v !== FORMAT_VERSION) {
      throw new Error(
        `The trigger "${row.trigger_name}" is stored in format ${capture.v}. Upgrade the relay.`,
      );
    }
    return {
      ...capture,
      v: capture.v,
      name: row.trigger_name,
      table: row.table_name,
      event: row.event as TriggerEvent,
    };
  });
}
