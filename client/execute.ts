import { rejectUnknownOptions } from '../src/checks';
import type { SubmitReport, Submission, WaitOptions } from '../src/client-api';
import { ExecutionUnitsError, invalidOption } from '../src/errors';
import { UNIT_OPTIONS, type UnitOptions } from '../src/options';
import { ExecutionResult } from '../src/result';
import { toSpec } from '../src/spec';
import { isFinal } from '../src/status';
import type { Target } from '../src/target';
import { forEachConcurrently, mapConcurrently } from './concurrently';
import type { ClientInternals } from './internals';
import { checkWait, WAIT_OPTIONS } from './outcome';
import { inBackground, submit, type Submitted } from './submit';

const CONCURRENT_STARTS = 32;
/** Temporal allows 1,200 open waits, for all its clients. */
const CONCURRENT_WAITS = 100;

export async function execute<Data>(
  client: ClientInternals,
  target: Target,
  input: unknown,
  options: UnitOptions & WaitOptions = {},
): Promise<ExecutionResult<Data>> {
  rejectUnknownOptions(options, [...UNIT_OPTIONS, ...WAIT_OPTIONS], 'execute');
  const { waitTimeout, signal, ...unitOptions } = options;
  checkWait(options);
  return resultByMode(await submit<Data>(client, toSpec(target, input, unitOptions)), {
    waitTimeout,
    signal,
  });
}

async function resultByMode<Data>(
  { handle, status, mode }: Submitted<Data>,
  wait?: WaitOptions,
): Promise<ExecutionResult<Data>> {
  if (mode === 'synchronous' || isFinal(status)) return handle.result(wait);
  return new ExecutionResult({ unitId: handle.id, status, duplicate: handle.duplicate });
}

export async function executeAll<Data>(
  client: ClientInternals,
  units: Iterable<Target>,
  sharedInput: unknown,
): Promise<Map<string, ExecutionResult<Data>>> {
  // `Array.from` would read an async iterable as empty.
  if (!(Symbol.iterator in checkIterable(units)))
    throw invalidOption('units', 'an array, or stream them with submitAll', units);
  // All are checked before any is stored, and stored before any is waited for.
  const specs = Array.from(units, (unit) => toSpec(unit, sharedInput));
  const distinct = new Map(specs.toReversed().map((spec) => [`${spec.id} ${spec.handler}`, spec]));
  const firsts = specs.filter((spec) => distinct.get(`${spec.id} ${spec.handler}`) === spec);
  const submitted = await mapConcurrently(firsts, CONCURRENT_STARTS, (spec) => submit<Data>(client, spec));
  const results = await mapConcurrently(submitted, CONCURRENT_WAITS, (unit) => resultByMode(unit));
  return new Map(results.map((result) => [result.unitId, result]));
}

export async function submitAll(
  client: ClientInternals,
  units: Iterable<Submission> | AsyncIterable<Submission>,
): Promise<SubmitReport> {
  const report: SubmitReport = { accepted: 0, duplicates: 0, rejected: [] };
  await forEachConcurrently(checkIterable(units), CONCURRENT_STARTS, async (unit, index) => {
    let isBuilt = false;
    try {
      const spec = toSpec(typeof unit === 'function' ? unit() : unit);
      isBuilt = true;
      const { handle } = await submit(client, inBackground(spec), false);
      report[handle.duplicate ? 'duplicates' : 'accepted']++;
    } catch (error) {
      if (isBuilt && !isAboutTheUnit(error)) throw error;
      report.rejected.push({ index, error: error as Error });
    }
  });
  report.rejected.sort((a, b) => a.index - b.index);
  return report;
}

/** As opposed to an error that every other unit would meet too. */
function isAboutTheUnit(error: unknown): boolean {
  return error instanceof ExecutionUnitsError && ['CONFLICT', 'LIMIT_EXCEEDED'].includes(error.code);
}

function checkIterable<Units>(units: Units): Units {
  const isIterable =
    typeof units === 'object' &&
    units !== null &&
    (Symbol.iterator in units || Symbol.asyncIterator in units);
  if (!isIterable) throw invalidOption('units', 'an array or another iterable of units', units);
  return units;
}
