import type { Command } from 'commander';
import type { HandlerStats, UnitRecord } from '../../src/record';
import { UNIT_STATUSES } from '../../src/status';
import { treeRows } from '../../src/tree';
import { wholeNumber } from '../arguments';
import { CORRELATION_HELP, correlationOf, findUnit, unknownCorrelation } from '../find-unit';
import { action } from '../session';
import { type Column, table } from '../terminal/table';
import { plural } from '../terminal/text';
import { addFilterFlags, type FilterFlags, unitFilter } from '../unit-flags';
import { elapsed } from '../views/format';
import { logLine, unitDetails, unitTable, unitTree } from '../views/units';

const ID_HELP = "a unit's id, or its reference id";

export function addList(program: Command): void {
  addFilterFlags(program.command('list'), UNIT_STATUSES)
    .description('list units: the unfinished first, then the latest to finish')
    .option('--limit <number>', 'how many to show', wholeNumber(1), 50)
    .option('--count', 'print only how many match')
    .action(
      action(async (session, flags: FilterFlags & { limit: number; count?: boolean }) => {
        const { out } = session;
        const filter = unitFilter(flags, session);
        const client = await session.connect();
        if (flags.count) {
          const count = await client.count(filter);
          out.done({ count }, `${count}`);
          return;
        }
        const units: UnitRecord[] = [];
        for await (const unit of client.list(filter)) {
          if (units.push(unit) > flags.limit) break;
          out.progress('units read', units.length);
        }
        const shown = units.slice(0, flags.limit);
        out.list(shown, unitTable, 'No units match.');
        if (shown.length < units.length)
          out.warn(`Only the first ${plural(flags.limit, 'unit')}: raise --limit for more.`);
      }),
    );
}

export function addShow(program: Command): void {
  program
    .command('show')
    .description("show a unit's input, result, attempts and what it waits for")
    .argument('<id>', ID_HELP)
    .action(
      action(async (session, id: string) => {
        const unit = await findUnit(await session.connect(), id);
        session.out.result(unit, () => unitDetails(unit, session.out.width));
      }),
    );
}

export function addTree(program: Command): void {
  program
    .command('tree')
    .description('show related units, each below its parent')
    .argument('<correlation-id>', CORRELATION_HELP)
    .action(
      action(async (session, id: string) => {
        const client = await session.connect();
        const correlationId = await correlationOf(client, id);
        const units = await client.findByCorrelationId(correlationId);
        if (units.length === 0) throw unknownCorrelation(correlationId);
        const rows = treeRows(units).map(({ id, depth, unit }) => ({
          depth,
          ...(unit ?? { id, missing: true }),
        }));
        session.out.result(rows, () => unitTree(units, session.out.width));
      }),
    );
}

export function addLogs(program: Command): void {
  program
    .command('logs')
    .description("print the log lines of all of a unit's attempts")
    .argument('<id>', ID_HELP)
    .action(
      action(async (session, id: string) => {
        const client = await session.connect();
        const lines = await client.logs((await findUnit(client, id)).id);
        session.out.list(
          lines,
          () => lines.map((line) => logLine(line, `#${line.attempt}`)),
          'The unit has logged nothing.',
        );
      }),
    );
}

const STATS_COLUMNS: Column<HandlerStats>[] = [
  { title: 'handler', cell: (row) => row.handler, shrink: true },
  { title: 'total', cell: (row) => row.total, alignRight: true },
  ...UNIT_STATUSES.map((status) => ({
    title: status,
    cell: (row: HandlerStats) => row.counts[status] || undefined,
    alignRight: true,
  })),
  ...(['p50', 'p90', 'p99', 'max'] as const).map((figure) => ({
    title: figure,
    cell: (row: HandlerStats) => elapsed(row.durationMs?.[figure]),
    alignRight: true,
  })),
];

export function addStats(program: Command): void {
  addFilterFlags(program.command('stats'), UNIT_STATUSES)
    .description('count units by handler and status, with percentiles of their durations')
    .action(
      action(async (session, flags: FilterFlags) => {
        const stats = await (await session.connect()).stats(unitFilter(flags, session));
        session.out.list(stats, (rows, width) => table(rows, STATS_COLUMNS, width), 'No units match.');
      }),
    );
}
