import { type Command, InvalidArgumentError, Option } from 'commander';
import { DATE_ORDERS } from '../import/days';
import { DECIMAL_MARKS } from '../import/numbers';
import type { SubmitFlags } from '../import/submit-file';
import { action } from '../session';
import { addUnitFlags, JSON_HELP, RUN_FLAGS, type UnitFlags, unitOptions } from '../unit-flags';

const FLAGS = ['name', 'correlationId', 'delay', 'skipUntil', 'onHold', ...RUN_FLAGS] as const;

export function addSubmit(program: Command): void {
  const command = program
    .command('submit')
    .description('make one unit of each row of a file; nothing is submitted if a row is refused')
    .argument('<handler>', 'the name of the handler, chain, batch or definition')
    .requiredOption('--file <path>', 'CSV, TSV, JSON Lines or a JSON array; - for standard input')
    .option('--handlers <file>', "take the handler's schema from this file, not from the server")
    .option('--dry-run', 'print each input as a line of JSON, and submit nothing')
    .option('--skip-invalid', 'submit the good rows even if others are refused')
    .option('--reference-id <column>', "the column of each unit's reference id, so that no row runs twice")
    .option('--reference-prefix <text>', 'put this before each reference id, as all handlers share them')
    .option('--input <json>', `values for the fields that a row leaves out, ${JSON_HELP}`)
    .optionsGroup('Reading the file:')
    .option('--map <column=field>', 'fill a field from a column of another name; may be repeated', addMapping)
    .option('--ignore <column>', 'leave a column out; may be repeated', addName)
    .option('--encoding <name>', 'such as windows-1250 or shift_jis')
    .option('--delimiter <character>', 'what separates cells, or "tab"', readSeparator)
    .addOption(new Option('--decimal <mark>', 'what comes before a fraction').choices(DECIMAL_MARKS))
    .addOption(new Option('--date-order <order>', 'how to read 01/02/2030').choices(DATE_ORDERS))
    .option('--time-zone <name>', 'the IANA zone of times that name none')
    .option('--list-separator <character>', 'what separates the items of a list in one cell', readSeparator)
    .optionsGroup('For every unit:');
  addUnitFlags(command, FLAGS).action(
    action(async (session, handler: string, flags: SubmitFlags & UnitFlags) => {
      const { submitFile } = await import('../import/submit-file.js');
      await submitFile(session, handler, flags, unitOptions(flags, FLAGS));
    }),
  );
}

function addMapping(text: string, earlier: [string, string][] = []): [string, string][] {
  const [, column, field] = /^(.+)=(.+)$/s.exec(text) ?? [];
  if (column === undefined || field === undefined) throw new InvalidArgumentError('Give it as COLUMN=FIELD.');
  return [...earlier, [column, field]];
}

function addName(name: string, earlier: string[] = []): string[] {
  return [...earlier, name];
}

function readSeparator(text: string): string {
  if (text === 'tab' || text === '\\t') return '\t';
  if (/^[^"\r\n]$/u.test(text)) return text;
  throw new InvalidArgumentError('Give one character other than a quote, or "tab".');
}
