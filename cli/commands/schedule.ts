import { type Command, Option } from 'commander';
import { pick } from '../../src/objects';
import {
  OVERLAP_POLICIES,
  type PreviewOptions,
  type ScheduleOptions,
  type ScheduleRecord,
} from '../../src/schedules-api';
import { duration, instant, readJson, wholeNumber } from '../arguments';
import { action } from '../session';
import { type Column, table } from '../terminal/table';
import { styled } from '../terminal/text';
import { addUnitFlags, JSON_HELP, RUN_FLAGS, type UnitFlags, unitOptions } from '../unit-flags';
import { status, time } from '../views/format';

const TIMING = ['cron', 'every', 'timeZone'] as const;

const COLUMNS: Column<ScheduleRecord>[] = [
  { title: 'name', cell: (row) => row.name },
  { title: 'runs', cell: (row) => row.target, shrink: true },
  { title: 'when', cell: (row) => (row.cron ? `${row.cron} (${row.timeZone})` : `every ${row.every ?? ''}`) },
  { title: 'next', cell: (row) => (row.paused ? styled('yellow', 'paused') : time(row.nextRuns[0])) },
  { title: 'last', cell: ({ lastRuns: [last] }) => time(last?.createdAt) },
  { title: 'status', cell: ({ lastRuns: [last] }) => last && status(last.status) },
];

const SWITCHES = [
  ['pause', 'paused', 'start no runs until it is resumed'],
  ['resume', 'resumed', 'undo a pause; missed runs are not made up for'],
  ['delete', 'deleted', 'delete a schedule; runs that have started go on'],
] as const;

export function addSchedule(program: Command): void {
  const schedule = program.command('schedule').description('run handlers by the clock');
  schedule
    .command('list')
    .description('list the schedules, with their next and last runs')
    .action(
      action(async (session) => {
        const all = await (await session.connect()).schedules.list();
        session.out.list(all, (rows, width) => table(rows, COLUMNS, width), 'There are no schedules.');
      }),
    );
  addUpsert(schedule);
  addPreview(schedule);
  schedule
    .command('trigger')
    .description('start one run now')
    .argument('<name>')
    .action(
      action(async (session, name: string) => {
        const handle = await (await session.connect()).schedules.trigger(name);
        session.out.done(pick(handle, ['id', 'name', 'correlationId']), `Started unit ${handle.id}.`);
      }),
    );
  for (const [verb, outcome, description] of SWITCHES) {
    schedule
      .command(verb)
      .description(description)
      .argument('<name>')
      .action(
        action(async (session, name: string) => {
          await (await session.connect()).schedules[verb](name);
          session.out.done({ name, outcome }, `The schedule "${name}" is ${outcome}.`);
        }),
      );
  }
}

function addTimingFlags(command: Command): Command {
  return command
    .option('--cron <expression>', 'five fields are Unix cron; six or seven are Quartz')
    .option('--every <duration>', 'a fixed interval, instead of --cron', duration)
    .option('--time-zone <name>', 'the IANA zone in which --cron is read (default: UTC)');
}

interface UpsertFlags
  extends UnitFlags, Pick<ScheduleOptions, (typeof TIMING)[number] | 'overlap' | 'catchUp'> {
  handler: string;
  input?: string;
}

function addUpsert(schedule: Command): void {
  const overlap = new Option('--overlap <policy>', 'if the last run has not ended (default: skip)');
  const command = addTimingFlags(schedule.command('upsert'))
    .description('create a schedule, or replace the one of that name')
    .argument('<name>')
    .requiredOption('--handler <name>', 'the handler, chain, batch or definition to run')
    .option('--input <json>', `the input of each run, ${JSON_HELP}`)
    .addOption(overlap.choices(OVERLAP_POLICIES))
    .option(
      '--catch-up <duration>',
      'how late a run may start after Temporal was down (default: 1h)',
      duration,
    );
  addUnitFlags(command, RUN_FLAGS).action(
    action(async (session, name: string, flags: UpsertFlags) => {
      const input = await readJson(flags.input, '--input');
      const { schedules } = await session.connect();
      const outcome = await schedules.upsert({
        ...pick(flags, [...TIMING, 'overlap', 'catchUp']),
        name,
        target: flags.handler,
        input,
        options: unitOptions(flags, RUN_FLAGS),
      });
      session.out.done({ name, outcome }, `The schedule "${name}" is ${outcome}.`);
    }),
  );
}

function addPreview(schedule: Command): void {
  addTimingFlags(schedule.command('preview'))
    .description('print when a schedule would run, and store nothing')
    .option('--from <time>', 'only runs after this (default: now)', instant(1))
    .option('--count <number>', 'how many runs (default: 5)', wholeNumber(1))
    .action(
      action(async (session, flags: PreviewOptions) => {
        const { schedules } = await session.connect();
        const runs = await schedules.preview(pick(flags, [...TIMING, 'from', 'count']));
        const { timeZone = 'UTC' } = flags;
        const local = new Intl.DateTimeFormat('en-GB', { timeZone, dateStyle: 'full', timeStyle: 'medium' });
        const columns: Column<Date>[] = [
          { title: 'run', cell: (run) => time(run) },
          { title: `in ${timeZone}`, cell: (run) => local.format(run) },
        ];
        session.out.list(runs, (rows, width) => table(rows, columns, width), 'It would never run.');
      }),
    );
}
