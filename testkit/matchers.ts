import { AssertionError } from 'node:assert';
import { rejectUnknownOptions } from '../src/checks';
import { preview, ValidationError } from '../src/errors';
import { typeTag } from '../src/objects';
import { RUN_OPTIONS } from '../src/options';
import type { LogLine } from '../src/record';
import { type ExecutionResult, isExecutionResult, type UnitError } from '../src/result';
import type { Target } from '../src/target';
import { toTemplate } from '../src/template';
import { differences, matches, show } from './pattern';
import type { SubmittedUnit } from './submitted';

type PatternOf<Value> = { [Key in keyof Value]?: unknown };

export interface UnitMatchers<Returned = void> {
  /** Of a result. `data` is a pattern: an object need only have the keys that it names. */
  toHaveSucceeded(data?: unknown): Returned;
  /** Of a result that failed, was cancelled or was skipped. Text is looked for in the error's message. */
  toHaveFailed(error?: string | RegExp | PatternOf<UnitError>): Returned;
  /** Of what `runHandler` or `kit.submitted()` gives. `times` is the exact number; by default, one or more. */
  toHaveSubmitted(target: Target, unit?: PatternOf<SubmittedUnit> & { times?: number }): Returned;
  /** Of what `runHandler` or `client.logs(id)` gives. Text is looked for in the line's message. */
  toHaveLogged(line: string | RegExp | PatternOf<LogLine>): Returned;
}

declare global {
  // vitest's assertions extend this interface too.
  // eslint-disable-next-line @typescript-eslint/no-namespace
  namespace jest {
    // eslint-disable-next-line @typescript-eslint/no-empty-object-type, @typescript-eslint/no-unused-vars
    interface Matchers<R, T = {}> extends UnitMatchers<R> {}
  }
}

interface Verdict {
  pass: boolean;
  /** Worded for the case that fails: where `pass` is true, that is `.not`. */
  message: () => string;
}

type Matchers = {
  [Name in keyof UnitMatchers]: (subject: unknown, ...expected: Parameters<UnitMatchers[Name]>) => Verdict;
};

const MAX_LISTED = 20;
const UNIT_FIELDS = [
  ...RUN_OPTIONS.filter((name) => name !== 'payload'),
  ...['id', 'input', 'referenceId', 'correlationId', 'parentId'],
];

/** For `expect.extend(matchers)`, in jest and vitest. */
export const matchers: Matchers = {
  toHaveSucceeded(subject, ...data) {
    const result = asResult(subject);
    const gaps = result.isSuccess() && data.length > 0 ? differences(data[0], result.data, ['data']) : [];
    return verdict(result.isSuccess() && gaps.length === 0, 'the unit to succeed', data, () => [
      ...gaps,
      ...describeResult(result),
    ]);
  },

  toHaveFailed(subject, error) {
    const result = asResult(subject);
    const pattern = messagePattern(error ?? {}, ['message', 'type', 'stack']);
    const pass = result.isFailure() && matches(pattern, result.error);
    return verdict(pass, 'the unit to fail', error === undefined ? [] : [error], () =>
      describeResult(result),
    );
  },

  toHaveSubmitted(subject, target, expected = {}) {
    rejectUnknownOptions(expected, [...UNIT_FIELDS, 'times'], 'toHaveSubmitted');
    const units = listOf<SubmittedUnit>(subject, 'spawned', 'what runHandler or kit.submitted() gives');
    const { handler } = toTemplate(target);
    const { times, ...pattern } = expected;
    const count = units.filter((unit) => matches({ handler, ...pattern }, unit)).length;
    const claim = `${handler} to be submitted${times === undefined ? '' : ` ${times} time(s)`}`;
    const shown = Object.keys(pattern).length > 0 ? [pattern] : [];
    const describe = (unit: SubmittedUnit): string => {
      const { handler: name, id, correlationId, parentId, ...asked } = unit;
      return [`${name} ${show(asked)}`, ...(name === handler ? differences(pattern, unit) : [])].join(
        '\n      ',
      );
    };
    return verdict(times === undefined ? count > 0 : count === times, claim, shown, () => [
      `${count} of the ${units.length} submitted unit(s) matched.`,
      ...list(
        units.toSorted((a, b) => Number(b.handler === handler) - Number(a.handler === handler)),
        describe,
      ),
    ]);
  },

  toHaveLogged(subject, expected) {
    const lines = listOf<LogLine>(subject, 'logs', 'what runHandler or client.logs(id) gives');
    const pattern = messagePattern(expected, ['message', 'level', 'fields', 'attempt', 'time']);
    const pass = lines.some((line) => matches(pattern, line));
    return verdict(pass, 'a line to be logged', [expected], () => [
      `${lines.length} line(s) were logged.`,
      ...list(
        lines,
        (line) => `attempt ${line.attempt}, ${line.level}: ${line.message} ${show(line.fields)}`,
      ),
    ]);
  },
};

/** The matchers as assertions, for node:test or any other runner: `check(result).toHaveSucceeded()`. */
export function check(subject: unknown): UnitMatchers & { not: UnitMatchers } {
  function assertions(wanted: boolean): UnitMatchers {
    const entries = Object.entries(matchers).map(([name, matcher]) => {
      const assertion = (...expected: unknown[]): void => {
        const { pass, message } = (matcher as (...given: unknown[]) => Verdict)(subject, ...expected);
        if (pass !== wanted) throw new AssertionError({ message: message(), stackStartFn: assertion });
      };
      return [name, assertion];
    });
    return Object.fromEntries(entries) as UnitMatchers;
  }
  return { ...assertions(true), not: assertions(false) };
}

function verdict(pass: boolean, claim: string, expected: unknown[], found: () => string[]): Verdict {
  const detail = expected.map((pattern) => ` with ${show(pattern)}`).join('');
  const heading = `${pass ? 'Did not expect' : 'Expected'} ${claim}${detail}.`;
  return { pass, message: () => [heading, ...found()].join('\n') };
}

function describeResult({ status, attempts, data, error }: ExecutionResult): string[] {
  const ending = `Its status is ${status}, after ${attempts} attempt(s).`;
  if (!error) return [ending, `Data: ${show(data)}`];
  const frames = error.stack?.split('\n').filter((line) => /^(\s+at |Caused by)/.test(line)) ?? [];
  return [ending, `${error.type}: ${error.message}`, ...frames];
}

function list<Item>(items: readonly Item[], describe: (item: Item) => string): string[] {
  const more = items.length - MAX_LISTED;
  return [
    ...items.slice(0, MAX_LISTED).map((item) => `  - ${describe(item)}`),
    ...(more > 0 ? [`  and ${more} more`] : []),
  ];
}

/** A misspelt key is refused, since it would make every `.not` pass. */
function messagePattern(expected: unknown, known: string[]): unknown {
  if (typeof expected === 'string') return { message: (text: string) => text.includes(expected) };
  if (typeTag(expected) === 'RegExp') return { message: expected };
  rejectUnknownOptions(expected, known, 'this matcher');
  return expected;
}

function asResult(subject: unknown): ExecutionResult {
  if (isExecutionResult(subject)) return subject;
  throw wrongSubject(subject, 'an ExecutionResult');
}

function listOf<Item>(subject: unknown, field: string, expected: string): Item[] {
  const items: unknown = Array.isArray(subject) ? subject : Reflect.get(Object(subject) as object, field);
  if (Array.isArray(items)) return items as Item[];
  throw wrongSubject(subject, expected);
}

function wrongSubject(subject: unknown, expected: string): ValidationError {
  const isPromise = typeTag(subject) === 'Promise';
  return new ValidationError(
    'INVALID_VALUE',
    `This matcher cannot judge ${isPromise ? 'a promise' : preview(subject)}.`,
    { hint: isPromise ? 'Await it first.' : `Give it ${expected}.`, path: 'subject' },
  );
}
