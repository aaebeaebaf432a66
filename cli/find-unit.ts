import type { ExecutionClient } from '../src/client-api';
import { type ExecutionUnitsError, preview } from '../src/errors';
import { MAX_ID_LENGTH } from '../src/limits';
import type { UnitDetails } from '../src/record';
import { notFound } from './exit';

/** People know a unit by its reference id more often than by its id, so either will do. */
export async function findUnit(client: ExecutionClient, id: string): Promise<UnitDetails> {
  const couldBeReference = Array.from(id).length <= MAX_ID_LENGTH;
  const unit = (await client.get(id)) ?? (couldBeReference ? await client.findByReferenceId(id) : undefined);
  if (unit) return unit;
  throw notFound(
    `No unit in the namespace "${client.namespace}" has the id or reference id ${preview(id)}.`,
    'Look for it with "execution-units list".',
  );
}

export const CORRELATION_HELP = 'the id that they share, or the id of one of them';

export async function correlationOf(client: ExecutionClient, id: string): Promise<string> {
  return (await client.get(id))?.correlationId ?? id;
}

export function unknownCorrelation(id: string): ExecutionUnitsError {
  return notFound(
    `No unit has the correlation id ${preview(id)}.`,
    'Give the id of a unit that "execution-units list" shows. A new one takes a moment to be indexed.',
  );
}
