import { internalsOf } from '../client/internals';
import { allOf, quote, toQuery } from '../client/query';
import { rowPage, withoutReplaced } from '../client/search-index';
import { findUnit, toRecord } from '../client/summary';
import type { ExecutionClient } from '../src/client-api';
import { idForReference, toPrefixKeyword } from '../src/identity';
import type { UnitRecord } from '../src/record';

const MAX_SUGGESTIONS = 8;

/** Exact matches of an id or reference id come first, and do not wait for the index. */
export async function suggestUnits(client: ExecutionClient, typed: string): Promise<UnitRecord[]> {
  const internals = internalsOf(client);
  const { gateway } = internals;
  // Spaces round a pasted id are most likely a slip, but they may be part of it.
  const text = typed.trim() || typed;
  const ids = new Set([idForReference(typed), idForReference(text), text]);
  const prefix = toPrefixKeyword(text);
  const matches = [
    `UnitName STARTS_WITH '${prefix}'`,
    `WorkflowId STARTS_WITH 'ref:${prefix}'`,
    `CorrelationId STARTS_WITH '${prefix}'`,
    `CorrelationId = ${quote(typed)}`,
  ];

  const [exact, { rows }] = await Promise.all([
    Promise.all([...ids].map((id) => findUnit(internals, id))),
    // Twice as many, since some may be runs that a rerun replaced.
    rowPage(gateway, allOf(toQuery({}), matches.join(' OR ')), 2 * MAX_SUGGESTIONS),
  ]);
  const units = new Map(exact.flatMap((found) => (found ? [[found.record.id, found.record]] : [])));
  for (const row of await withoutReplaced(internals, rows)) {
    const unit = await toRecord(row, gateway.converter);
    if (!units.has(unit.id)) units.set(unit.id, unit);
  }
  return [...units.values()].slice(0, MAX_SUGGESTIONS);
}
