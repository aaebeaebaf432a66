import { checkBoolean, checkInteger, ifGiven, rejectUnknownOptions } from '../../src/checks';
import { invalidOption, ValidationError } from '../../src/errors';
import { checkName } from '../../src/identity';
import { checkLength, MAX_DESCRIPTION_LENGTH } from '../../src/limits';
import { compact } from '../../src/objects';
import { unknownName } from '../errors';
import type { Dialect } from '../sql/dialect';
import { parseRuleQuery } from './query';
import type { Rule, RuleGroup } from './rules-api';

const MAX_RULES = 100;
const MAX_QUERY_LENGTH = 10_000;

/** Gives the group as it is stored, with its rules in sequence. */
export function checkGroup(dialect: Dialect, group: RuleGroup): RuleGroup {
  rejectUnknownOptions(group, ['name', 'table', 'description', 'rules', 'onPass'], 'a rule group');
  const given: unknown = group.rules;
  if (!Array.isArray(given) || given.length === 0 || given.length > MAX_RULES) {
    throw invalidOption('rules', `from 1 to ${MAX_RULES} rules`, given);
  }
  const rules = group.rules
    .map((rule, index) => checkRule(dialect, rule, `rules[${index}]`))
    .sort((a, b) => a.sequence - b.sequence);
  const names = rules.map(({ name }) => name);
  for (const [index, rule] of rules.entries()) {
    if (names.indexOf(rule.name) < index)
      throw invalidOption('rules', 'each rule a name of its own', rule.name);
    if (rule.next !== undefined && !names.includes(rule.next)) {
      throw unknownName(rule.next, 'a rule of this group', names, 'rules.next');
    }
  }
  for (const rule of rules) pathFrom(rules, rule);
  return compact({
    name: checkName(group.name, 'name'),
    table: group.table,
    description: ifGiven(group.description, (text) =>
      text === '' ? undefined : checkLength(text, 'description', MAX_DESCRIPTION_LENGTH),
    ),
    rules,
    onPass: ifGiven(group.onPass, (handler) => checkName(handler, 'onPass')),
  });
}

function checkRule(dialect: Dialect, rule: Rule, path: string): Rule {
  rejectUnknownOptions(rule, ['name', 'sequence', 'query', 'next', 'evaluateNext'], 'a rule');
  const query = checkLength(rule.query, `${path}.query`, MAX_QUERY_LENGTH);
  parseRuleQuery(dialect, query, `${path}.query`);
  return compact({
    name: checkLength(rule.name, `${path}.name`),
    sequence: checkInteger(rule.sequence, `${path}.sequence`, 0),
    query,
    next: rule.next,
    evaluateNext: ifGiven(rule.evaluateNext, (flag) => checkBoolean(flag, `${path}.evaluateNext`)),
  });
}

/** A rule and all that follow it. A result decides only how far along this path an evaluation gets. */
export function pathFrom(rules: readonly Rule[], first: Rule | undefined): Rule[] {
  const path: Rule[] = [];
  for (let rule = first; rule; rule = successor(rules, rule)) {
    if (path.includes(rule)) {
      const cycle = [...path.slice(path.indexOf(rule)), rule].map(({ name }) => name).join(' → ');
      throw new ValidationError('INVALID_VALUE', `The rules form a cycle: ${cycle}.`, {
        hint: 'Change a "next" or a "sequence".',
        path: 'rules',
      });
    }
    path.push(rule);
  }
  return path;
}

function successor(rules: readonly Rule[], rule: Rule): Rule | undefined {
  return rule.next === undefined
    ? rules[rules.indexOf(rule) + 1]
    : rules.find(({ name }) => name === rule.next);
}
