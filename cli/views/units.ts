import type { AttemptRecord, LogLine, UnitDetails, UnitRecord } from '../../src/record';
import type { ExecutionResult, UnitError } from '../../src/result';
import { treeRows } from '../../src/tree';
import { toJson } from '../terminal/json';
import { fields, table } from '../terminal/table';
import { type Line, plural, type Span, type Style, styled } from '../terminal/text';
import { elapsed, errorSummary, status, time, value } from './format';

/** Deeper rows stay at this indent, or a long line of descendants would fill the screen with spaces. */
const MAX_INDENT = 20;

export function unitTable(units: readonly UnitRecord[], width: number): Line[] {
  return table(
    units,
    [
      { title: 'id', cell: (unit) => unit.id },
      { title: 'handler', cell: (unit) => unit.handler, shrink: true },
      { title: 'status', cell: (unit) => status(unit.status) },
      { title: 'created', cell: (unit) => time(unit.createdAt) },
      { title: 'elapsed', cell: lifetime, alignRight: true, expendable: true },
      { title: 'correlation id', cell: (unit) => unit.correlationId, expendable: true },
    ],
    width,
  );
}

function lifetime({ createdAt, finishedAt }: UnitRecord): string | undefined {
  return elapsed(finishedAt && finishedAt.getTime() - createdAt.getTime());
}

export function unitTree(units: readonly UnitRecord[], width: number): Line[] {
  const rails: string[] = [];
  const rows = treeRows(units).map(({ id, unit, depth, last }) => {
    const level = Math.min(depth, MAX_INDENT);
    const branch = level === 0 ? '' : rails.slice(1, level).join('') + (last ? '└─ ' : '├─ ');
    rails[level] = last ? '   ' : '│  ';
    const label = unit ? unit.handler : '(not stored under this correlation id)';
    return { id, unit, label: `${branch}${depth > level ? `[${depth}] ` : ''}${label}` };
  });
  return table(
    rows,
    [
      { title: 'unit', cell: (row) => row.label },
      { title: 'status', cell: ({ unit }) => unit && status(unit.status) },
      { title: 'elapsed', cell: ({ unit }) => unit && lifetime(unit), alignRight: true },
      { title: 'id', cell: (row) => row.id },
    ],
    width,
  );
}

export function unitDetails(unit: UnitDetails, width: number): Line[] {
  const summary = fields({
    Id: unit.id,
    Name: unit.name,
    Handler: unit.handler,
    Description: unit.description,
    Status: status(unit.status),
    Phase: unit.phase,
    'Reference id': unit.referenceId,
    'Correlation id': unit.correlationId,
    Parent: unit.parentId,
    'Task queue': unit.taskQueue,
    Mode: unit.mode,
    Priority: unit.priority,
    Created: time(unit.createdAt),
    Due: time(unit.skipUntil),
    Finished: time(unit.finishedAt),
    Took: elapsed(unit.durationMs),
    Attempts: unit.attempts,
    Progress: value(unit.progress),
    Input: value(unit.input),
    Data: value(unit.data),
    Error: unit.error && [...errorLines(unit.error), ...stackLines(unit.error)],
    'Steps passed': unit.passedSteps?.map((s) => `${s.step}. ${s.handler}: ${errorSummary(s.error)}`),
    'Earlier runs': unit.earlierRuns.map((run) =>
      [time(run.finishedAt), run.status, run.error && errorSummary(run.error)].join('  ').trimEnd(),
    ),
  });
  return unit.attemptLog.length === 0 ? summary : [...summary, '', ...attemptTable(unit.attemptLog, width)];
}

function attemptTable(attempts: readonly AttemptRecord[], width: number): Line[] {
  const timings = (attempt: AttemptRecord): string[] =>
    Object.entries(attempt.timings).map(([name, milliseconds]) => `${name} ${elapsed(milliseconds)}`);
  return table(
    attempts,
    [
      { title: 'attempt', cell: (row) => row.attempt, alignRight: true },
      { title: 'started', cell: (row) => time(row.startedAt) },
      { title: 'took', cell: (row) => elapsed(row.durationMs), alignRight: true },
      { title: 'timings', cell: (row) => timings(row).join(', ') },
      { title: 'error', cell: ({ error }) => error && styled('red', errorSummary(error)) },
    ],
    width,
  );
}

function errorLines(error: UnitError): Span[] {
  const lines = errorSummary(error).split('\n');
  return lines.map((line) => styled('red', line));
}

/** The frames and causes of a stack, without the message that heads it. */
export function stackLines({ stack = '' }: Pick<UnitError, 'stack'>): Span[] {
  return stack.split('\n').flatMap((line) => (/^(\s+at |Caused by: )/.test(line) ? styled('dim', line) : []));
}

export function unitResult(result: ExecutionResult): Line[] {
  const effort = `${elapsed(result.durationMs)}, ${plural(result.attempts, 'attempt')}`;
  return fields({
    Id: result.unitId,
    Status: status(result.status),
    Duplicate: result.duplicate ? 'a unit with this reference id was already stored' : undefined,
    Took: result.isPending() ? undefined : effort,
    Data: value(result.data),
    Error: result.error && errorLines(result.error),
  });
}

const LEVEL_STYLES: Partial<Record<string, Style>> = {
  info: 'green',
  warn: 'yellow',
  error: 'red',
  fatal: 'red',
};

/** `origin` says whose line it is. */
export function logLine(line: Omit<LogLine, 'attempt'>, origin: string): Line {
  const details = Object.entries(line.fields).map(([key, data]) => ` ${key}=${toJson(data)}`);
  return [
    styled('dim', `${line.time.toISOString()} `),
    styled(LEVEL_STYLES[line.level] ?? 'dim', line.level.padEnd(6)),
    styled('cyan', origin && `${origin} `),
    line.message,
    styled('dim', details.join('')),
  ];
}
