import { randomUUID } from 'node:crypto';
import type { ExecutionClient } from '../../src/client-api';
import { preview } from '../../src/errors';
import { isPlainObject } from '../../src/objects';
import type { HandlerRecord } from '../../src/operations-api';
import type { UnitOptions } from '../../src/options';
import { toSpec } from '../../src/spec';
import type { Target } from '../../src/target';
import { type ExecutionUnit, unitFrom } from '../../src/unit';
import { readJson } from '../arguments';
import { ExitCode, misuse } from '../exit';
import { loadHandler, pickNamed } from '../handlers-file';
import type { Session } from '../session';
import { toJson } from '../terminal/json';
import type { Output } from '../terminal/output';
import { figure, plural, styled } from '../terminal/text';
import { Importer, type ImportOptions, type InputRules, type RefusedRow } from './importer';
import { openInputFile } from './input-file';
import { type Place, unreadable } from './raw';
import { rulesOfCode, rulesOfRecord } from './rules';

/** A person cannot use more. With `--json`, all are printed. */
const REFUSALS_SHOWN = 100;

export interface SubmitFlags extends ImportOptions {
  file: string;
  handlers?: string;
  input?: string;
  dryRun?: boolean;
  skipInvalid?: boolean;
}

/** Checks the whole file before it submits any row, so that a mended file can simply be submitted again. */
export async function submitFile(
  session: Session,
  name: string,
  flags: SubmitFlags,
  options: UnitOptions,
): Promise<void> {
  const { out } = session;
  if (flags.referencePrefix !== undefined && flags.referenceId === undefined) {
    throw misuse('--reference-prefix does nothing alone.', 'Name a column with --reference-id.');
  }
  const file = await openInputFile(flags.file);
  session.defer(() => file.close());
  const { target, rules } = await findTarget(session, name, flags);
  // A wrong option is reported now, and not once for every row.
  toSpec(target, undefined, options);

  const importer = await Importer.open(file, rules, flags, (rows) => out.progress('rows read', rows));
  const refused = await check(importer, out, flags.dryRun ?? false);
  for (const note of importer.notes) out.warn(note);
  const rows = plural(importer.total, 'row');
  if (refused > 0) process.exitCode = ExitCode.MISUSE;
  if (refused > 0 && !flags.skipInvalid) {
    const outcome = flags.dryRun ? 'would be' : 'was';
    throw unreadable(
      `${figure(refused)} of ${rows} ${refused === 1 ? 'is' : 'are'} refused, so nothing ${outcome} submitted.`,
      'Mend the file, or add --skip-invalid to submit the other rows.',
    );
  }
  if (flags.dryRun) {
    if (!out.json) out.note(`Would submit ${plural(importer.total - refused, 'row')}.`);
    return;
  }

  const correlationId = options.correlationId ?? randomUUID();
  const unitOptions = { ...options, correlationId, mode: 'asynchronous' } as const;
  // Said first, so that the units of an import that is cut short can still be found.
  if (!out.json) out.note(`Submitting under the correlation id ${correlationId}.`);
  const report = await submit(await session.connect(), importer, target, unitOptions, out);
  if (report.rejected > 0) process.exitCode = ExitCode.MISUSE;
  const { accepted, duplicates } = report;
  const totals = { rows: importer.total, accepted, duplicates, refused: refused + report.rejected };
  out.result({ ...totals, correlationId }, () => [
    `Of ${rows}: ${figure(accepted)} submitted, ${figure(duplicates)} already stored, ${figure(totals.refused)} refused.`,
    ...(accepted > 0 ? [`Follow them with: execution-units watch ${shellWord(correlationId)}`] : []),
  ]);
}

async function findTarget(
  session: Session,
  name: string,
  flags: SubmitFlags,
): Promise<{ target: Target; rules: InputRules }> {
  const shared = await readJson(flags.input, '--input');
  if (shared !== undefined && !isPlainObject(shared)) {
    throw misuse(`--input is ${preview(shared)}.`, 'Give an object, for each row to be merged over.');
  }
  if (flags.handlers !== undefined) {
    const target = await loadHandler(flags.handlers, name);
    return { target, rules: rulesOfCode(target, shared) };
  }
  const client = await session.connect();
  const all = await client.handlers.list();
  const known = new Map(all.filter(isRegistered).map((record) => [record.name, record]));
  const record = pickNamed(name, known, 'on the server', 'Start its worker once, or give --handlers <file>.');
  const { taskQueue = client.taskQueue } = record;
  if (!flags.dryRun && session.server.taskQueue === undefined && taskQueue !== client.taskQueue) {
    throw misuse(
      `"${name}" is served on the task queue "${taskQueue}".`,
      `Add --task-queue ${shellWord(taskQueue)}.`,
    );
  }
  return { target: name, rules: await rulesOfRecord(record, all, shared) };
}

/** The list also has names that only an operator's switch has mentioned. */
function isRegistered({ taskQueue }: HandlerRecord): boolean {
  return taskQueue !== undefined;
}

/** Reports the rows that are refused, and gives their number. */
async function check(importer: Importer, out: Output, printInputs: boolean): Promise<number> {
  let [checked, refused] = [0, 0];
  for await (const row of importer.rows()) {
    if (!('faults' in row)) {
      if (printInputs) await out.item(row.input);
    } else if (++refused <= REFUSALS_SHOWN || out.json) reportRefusal(row, out);
    if (!printInputs) out.progress('rows checked', ++checked, importer.total);
  }
  if (refused > REFUSALS_SHOWN && !out.json) {
    out.warn(`Only the first ${REFUSALS_SHOWN} refused rows are shown. Add --json for all.`);
  }
  return refused;
}

async function submit(
  client: ExecutionClient,
  importer: Importer,
  target: Target,
  options: UnitOptions,
  out: Output,
): Promise<{ accepted: number; duplicates: number; rejected: number }> {
  let count = 0;
  async function* units(): AsyncGenerator<() => ExecutionUnit> {
    for await (const row of importer.rows()) {
      out.progress('rows submitted', ++count, importer.total);
      if ('faults' in row) continue;
      yield () => unitFrom(toSpec(target, row.input, { ...options, referenceId: row.referenceId }));
    }
  }
  const { accepted, duplicates, rejected } = await client.submitAll(units()).catch((error: unknown) => {
    out.warn(
      `The import stopped part-way. Up to ${plural(count, 'row')} are stored; with --reference-id it is safe to repeat.`,
    );
    throw error;
  });

  // The report knows only each unit's position, so the file is read once more for the rows.
  const errors = new Map(rejected.map(({ index, error }) => [index, error]));
  let index = 0;
  for await (const row of errors.size > 0 ? importer.rows() : []) {
    const error = 'faults' in row ? undefined : errors.get(index++);
    if (error) reportRefusal({ row: row.row, line: row.line, faults: [{ message: error.message }] }, out);
  }
  return { accepted, duplicates, rejected: rejected.length };
}

function reportRefusal({ faults, ...place }: RefusedRow, out: Output): void {
  for (const { column, message } of faults) {
    if (out.json) out.note(toJson({ refused: { ...place, column, message } }));
    else out.note([styled('red', `${describePlace(place, column)}: `), message]);
  }
}

function describePlace({ row, line }: Place, column: string | undefined): string {
  const onLine = line === undefined ? '' : ` (line ${line})`;
  return `row ${row}${onLine}${column === undefined ? '' : `, column ${preview(column)}`}`;
}

/** For a command that the user will paste. */
function shellWord(text: string): string {
  return /^[\w.:/-]+$/.test(text) ? text : `'${text.replaceAll("'", `'\\''`)}'`;
}
