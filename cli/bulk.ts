import type { Command } from 'commander';
import { forEachConcurrently, mapConcurrently } from '../client/concurrently';
import type { ListedAction } from '../client/listed';
import type { ExecutionClient } from '../src/client-api';
import { ExecutionUnitsError } from '../src/errors';
import type { UnitFilter, UnitRecord } from '../src/record';
import type { UnitStatus } from '../src/status';
import { findUnit } from './find-unit';
import { misuse } from './exit';
import type { Session } from './session';
import { confirm } from './terminal/confirm';
import type { Output } from './terminal/output';
import { plural } from './terminal/text';
import { addFilterFlags, type FilterFlags, unitFilter } from './unit-flags';
import { unitTable } from './views/units';

const CALLS_AT_ONCE = 8;
const UNITS_SHOWN = 20;

export interface BulkFlags extends FilterFlags {
  all?: boolean;
  dryRun?: boolean;
  yes?: boolean;
}

/** Something that is done to units one by one. */
export interface Deed {
  verb: string;
  done: string;
  /** What a filter takes where it names no status. */
  status: readonly UnitStatus[];
  /** Why a unit is to be left alone, if it is. */
  exempt?(unit: UnitRecord): string | undefined;
  apply(client: ExecutionClient, id: string): Promise<unknown>;
  /** Takes the place of `apply` for the units that a filter found under `statuses`. */
  forListed?(
    client: ExecutionClient,
    listed: readonly UnitRecord[],
    statuses: readonly UnitStatus[],
  ): ListedAction;
}

export function addBulkFlags(command: Command, statuses: readonly UnitStatus[]): Command {
  return addFilterFlags(command, statuses)
    .option('--all', 'take units with no filter at all')
    .option('--dry-run', 'count and list the units, and change nothing')
    .option('-y, --yes', 'do not ask before changing the units of a filter');
}

/** Does a deed to the units that are named, or else to those that match the filter. */
export async function steer(
  session: Session,
  ids: readonly string[],
  flags: BulkFlags,
  deed: Deed,
): Promise<void> {
  const { out } = session;
  const { taskQueue, ...filter } = unitFilter(flags, session);
  // As from a script's unset variable. It would take every unit, which is what --all is there to say.
  if (filter.namePrefix === '')
    throw misuse('--name-prefix is empty.', 'Give the start of a name, or --all.');
  const hasFilter = flags.all ?? Object.keys(filter).length > 0;
  if (hasFilter === ids.length > 0) {
    const problem = hasFilter
      ? 'Both ids and a filter are given.'
      : `Nothing says which units to ${deed.verb}.`;
    throw misuse(problem, 'Give either ids, or a filter such as --handler, or --all.');
  }

  const client = await session.connect();
  const listedAs = hasFilter ? (flags.status ?? deed.status) : undefined;
  const units = listedAs
    ? await listAll(client, { ...filter, taskQueue, status: listedAs }, out)
    : await findAll(client, ids);
  const matched = units.length;
  if (flags.dryRun) {
    out.result({ matched, dryRun: true, ids: units.map(({ id }) => id) }, () => [
      ...(matched > 0 ? unitTable(units.slice(0, UNITS_SHOWN), out.width) : []),
      ...(matched > UNITS_SHOWN ? [`and ${matched - UNITS_SHOWN} more`] : []),
      `Would ${deed.verb} ${plural(matched, 'unit')}.`,
    ]);
    return;
  }
  if (hasFilter && matched > 0) await confirm(`${deed.verb} ${plural(matched, 'unit')}`, flags.yes);

  const skipped: { id: string; reason: string }[] = [];
  const apply: ListedAction =
    (listedAs && deed.forListed?.(client, units, listedAs)) ?? ((id) => deed.apply(client, id));
  let changed = 0;
  const report = (): void =>
    out.result({ matched, changed, skipped }, () => [
      ...skipped.slice(0, UNITS_SHOWN).map(({ id, reason }) => `Skipped ${id}: ${reason}`),
      `${deed.done} ${plural(changed, 'unit')}${skipped.length > 0 ? `, and skipped ${skipped.length}` : ''}.`,
    ]);
  try {
    await forEachConcurrently(units, CALLS_AT_ONCE, async (unit) => {
      try {
        const reason = deed.exempt?.(unit);
        if (reason !== undefined) skipped.push({ id: unit.id, reason });
        else await apply(unit.id).then(() => (changed += 1));
      } catch (error) {
        if (!hasFilter || !hasMovedOn(error)) throw error;
        skipped.push({ id: unit.id, reason: error.message });
      }
      out.progress('units', changed + skipped.length, matched);
    });
  } catch (error) {
    if (changed > 0) report();
    throw error;
  }
  report();
}

/** The whole list comes first: changing units while it is read would move them between its pages. */
async function listAll(client: ExecutionClient, filter: UnitFilter, out: Output): Promise<UnitRecord[]> {
  const byId = new Map<string, UnitRecord>();
  for await (const unit of client.list(filter)) out.progress('units found', byId.set(unit.id, unit).size);
  out.endProgress();
  return [...byId.values()];
}

async function findAll(client: ExecutionClient, ids: readonly string[]): Promise<UnitRecord[]> {
  const units = await mapConcurrently(ids, CALLS_AT_ONCE, (id) => findUnit(client, id));
  return [...new Map(units.map((unit) => [unit.id, unit])).values()];
}

/** The unit has changed or gone since the index saw it. */
function hasMovedOn(error: unknown): error is ExecutionUnitsError {
  return error instanceof ExecutionUnitsError && (error.code === 'CONFLICT' || error.code === 'NOT_FOUND');
}
