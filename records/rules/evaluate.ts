import { type CompiledQuery, sql } from 'kysely';
import { checkBoolean, rejectUnknownOptions } from '../../src/checks';
import { formatDuration, parsePositiveDuration } from '../../src/duration';
import { invalidOption, LimitError, ValidationError } from '../../src/errors';
import { sha256Hex } from '../../src/identity';
import { isPlainObject } from '../../src/objects';
import { toSpec } from '../../src/spec';
import { toUnitError } from '../../src/unit-error';
import { rowNotFound, unknownName } from '../errors';
import { addToOutbox } from '../outbox/outbox';
import type { Row, RowId } from '../row';
import type { Runtime } from '../runtime';
import { TableSelector } from '../select/selector';
import { errorCode, toParameter } from '../sql/dialect';
import { own } from '../sql/own-tables';
import type { Table } from '../table';
import { pathFrom } from './group';
import { parseRuleQuery, type RuleQuery } from './query';
import type { EvaluateOptions, Rule, RuleGroup, RuleOutcome } from './rules-api';
import { type Ask, withSandbox } from './sandbox';

const MAX_TIMEOUT = 600_000;

export interface Evaluation {
  group: RuleGroup;
  ids: readonly RowId[];
  options: EvaluateOptions;
  /** In a batch: starts the reference ids of the units, so that a retry starts none twice. Missing rows are passed over. */
  batchKey?: string;
}

export async function evaluateGroup(runtime: Runtime, evaluation: Evaluation): Promise<RuleOutcome[]> {
  const { group, ids, batchKey } = evaluation;
  const { variables, timeout, dryRun } = checkOptions(evaluation.options);
  const table = (await runtime.catalog()).table(group.table);
  const path = pathFrom(group.rules, group.rules[0]).map((rule) => ({
    rule,
    query: parseRuleQuery(table.dialect, rule.query, rule.name),
  }));
  const known = [...Object.keys(variables), ...table.columns.keys()];
  const used = path.flatMap(({ query }) => query.variables);
  const unknown = used.find((variable) => !known.includes(variable));
  if (unknown !== undefined) {
    throw unknownName(unknown, `a given variable or a column of "${table.name}"`, known, 'variables');
  }

  const fields = used.filter((variable) => table.columns.has(variable));
  const rows = await new TableSelector(runtime, table.name).byIds(ids, { fields });
  const found = new Set(rows.map((row) => table.keyOf(table.idOf(row))));
  const missing = ids.find((id) => !found.has(table.keyOf(id)));
  if (missing !== undefined && batchKey === undefined) throw rowNotFound(table.name, missing);
  if (rows.length === 0) return [];

  const db = own(runtime.db);
  const outcomes = await withSandbox(db, timeout, async (ask) => {
    const evaluated: RuleOutcome[] = [];
    for (const row of rows) {
      const rules: RuleOutcome['rules'] = [];
      for (const { rule, query } of path) {
        const compiled = bind(table, query, { ...row, ...variables }).compile(db);
        const passed = await test(ask, rule, compiled, timeout);
        rules.push({ name: rule.name, passed });
        if (passed && !rule.evaluateNext) break;
      }
      const passed = rules.at(-1)?.passed ?? false;
      evaluated.push({ group: group.name, table: table.name, id: table.idOf(row), passed, rules });
    }
    return evaluated;
  });
  if (!dryRun) await startUnits(runtime, evaluation, outcomes);
  return outcomes;
}

function checkOptions(options: EvaluateOptions): { variables: Row; timeout: number; dryRun: boolean } {
  rejectUnknownOptions(options, ['variables', 'timeout', 'dryRun'], 'an evaluation');
  const { variables = {}, dryRun = false } = options;
  if (!isPlainObject(variables)) throw invalidOption('variables', 'an object', variables);
  const timeout = parsePositiveDuration(options.timeout ?? '5s', 'timeout');
  if (timeout > MAX_TIMEOUT) throw invalidOption('timeout', 'at most 10 minutes', options.timeout);
  return { variables, timeout, dryRun: checkBoolean(dryRun, 'dryRun') };
}

function bind(table: Table, { parts, variables }: RuleQuery, values: Row): ReturnType<typeof sql> {
  const pieces = parts.flatMap((part, index) => {
    const name = variables[index];
    if (name === undefined) return [sql.raw(part)];
    const value = values[name] ?? null;
    if (!table.columns.has(name)) return [sql.raw(part), sql.val(toParameter(table.dialect, value, name))];
    // Postgres cannot tell the type of a parameter in `{amount} > 5` or `{email} is null`.
    const parameter = sql.val(table.parameter(name, value));
    const typed =
      table.dialect === 'postgres'
        ? sql`cast(${parameter} as ${sql.raw(table.column(name).type)})`
        : parameter;
    return [sql.raw(part), typed];
  });
  // As a subquery it cannot write. With a parameter, Postgres takes no second statement.
  return sql`select 1 from (${sql.join(pieces, sql` `)}) as rule limit ${1}`;
}

async function test(ask: Ask, rule: Rule, query: CompiledQuery, timeout: number): Promise<boolean> {
  const startedAt = Date.now();
  const answer = await ask(query).catch((cause: unknown) => {
    // The database is gone or short of resources, which is not the rule's fault.
    if (/^(E[A-Z]+$|08|53|57)/.test(errorCode(cause))) throw cause;
    throw new ValidationError(
      'INVALID_VALUE',
      `The rule "${rule.name}" failed: ${toUnitError(cause).message}.`,
      {
        hint: 'Correct its query, which may only read.',
        path: rule.name,
        cause,
      },
    );
  });
  if (answer !== 'timed out') return answer;
  throw new LimitError(`The rule "${rule.name}" took longer than the limit of ${formatDuration(timeout)}.`, {
    hint: 'Make its query cheaper, or raise "timeout".',
    limit: timeout,
    actual: Date.now() - startedAt,
  });
}

async function startUnits(
  runtime: Runtime,
  { group, batchKey }: Evaluation,
  outcomes: RuleOutcome[],
): Promise<void> {
  const { onPass } = group;
  if (onPass === undefined) return;
  const specs = outcomes
    .filter(({ passed }) => passed)
    .map((outcome) => {
      const referenceId = batchKey && `rules:${sha256Hex(`${batchKey} ${outcome.id}`)}`;
      const spec = toSpec(onPass, outcome, { referenceId });
      outcome.unitId = spec.id;
      return spec;
    });
  if (specs.length > 0) await runtime.write((trx) => addToOutbox(trx, specs));
}
