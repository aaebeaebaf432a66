import type { Kysely } from 'kysely';
import type { UnitOptions } from '../../src/options';
import { toSpec } from '../../src/spec';
import { FORMAT_VERSION, type UnitSpec } from '../../src/stored';
import type { CallArguments, Target } from '../../src/target';
import { checkDb, statementChunks } from '../sql/dialect';
import { explainMissingTable, own, type OwnDb } from '../sql/own-tables';

/**
 * Stores a unit in the caller's transaction. A relay submits it once that commits, and never if it rolls
 * back. Temporal is not asked, so it may be down.
 */
export async function enqueue<T extends Target>(
  trx: Pick<Kysely<unknown>, 'isTransaction'>,
  target: T,
  ...[input, options]: CallArguments<T, UnitOptions>
): Promise<{ id: string }> {
  const store = own(checkDb(trx, 'trx'));
  const spec = toSpec(target, input, options);
  await addToOutbox(store, [spec]);
  return { id: spec.id };
}

export async function addToOutbox(trx: OwnDb, specs: readonly UnitSpec[]): Promise<void> {
  for (const chunk of statementChunks(specs, 4)) {
    const rows = chunk.map((spec) => ({
      format: FORMAT_VERSION,
      handler: spec.handler,
      unit: JSON.stringify(spec),
      created_at: Date.now(),
    }));
    await trx.insertInto('execution_units_outbox').values(rows).execute().catch(explainMissingTable);
  }
}
