import { type Command, Option } from 'commander';
import { compact, pick } from '../src/objects';
import { ExecutionMode, type UnitOptions } from '../src/options';
import type { UnitFilter } from '../src/record';
import type { RetryOptions } from '../src/retry';
import type { UnitStatus } from '../src/status';
import { unlessEmpty } from '../src/template';
import { duration, instant, someOf, wholeNumber } from './arguments';
import type { Session } from './session';

export const JSON_HELP = 'as JSON, @file, or @- for standard input';

/** The unit options, as flags. Commander names each as the library does. */
const FLAGS = {
  name: () => new Option('--name <prefix>', "the start of the unit's name"),
  description: () => new Option('--description <text>', 'what the unit is for'),
  referenceId: () => new Option('--reference-id <id>', 'one unit exists per reference id'),
  correlationId: () => new Option('--correlation-id <id>', 'the id that related units share'),
  parent: () => new Option('--parent <id>', 'the unit to put it under'),
  mode: () => new Option('--mode <mode>', 'whether a caller waits').choices(Object.values(ExecutionMode)),
  priority: () => new Option('--priority <number>', 'from 0 up; lower runs first').argParser(wholeNumber(0)),
  delay: () => new Option('--delay <duration>', 'wait this long before the start').argParser(duration),
  skipUntil: () => new Option('--skip-until <time>', 'start no earlier than this').argParser(instant(1)),
  onHold: () => new Option('--on-hold', 'start only after a release'),
  maxAttempts: () =>
    new Option('--max-attempts <number>', 'all attempts, the first too').argParser(wholeNumber(1)),
  initialInterval: () =>
    new Option('--initial-interval <duration>', 'the wait before the first retry').argParser(duration),
  timeout: () => new Option('--timeout <duration>', 'the limit on one attempt').argParser(duration),
  storeResult: () =>
    new Option('--store-result <boolean>', "whether the handler's data is kept").choices(['true', 'false']),
};

type FlagName = keyof typeof FLAGS;

export interface UnitFlags
  extends Pick<UnitOptions, Exclude<FlagName, keyof RetryOptions | 'storeResult'>>, RetryOptions {
  storeResult?: 'true' | 'false';
}

/** The flags that make sense for any number of units. */
export const RUN_FLAGS = ['priority', 'maxAttempts', 'initialInterval', 'timeout', 'storeResult'] as const;

export function addUnitFlags(command: Command, names: readonly FlagName[]): Command {
  for (const name of names) command.addOption(FLAGS[name]());
  return command;
}

export function unitOptions(flags: UnitFlags, names: readonly FlagName[]): UnitOptions {
  const { maxAttempts, initialInterval, storeResult, ...plain } = pick(flags, names);
  return compact({
    ...plain,
    retry: unlessEmpty(compact({ maxAttempts, initialInterval })),
    storeResult: storeResult === undefined ? undefined : storeResult === 'true',
  });
}

export interface FilterFlags extends Omit<UnitFilter, 'status' | 'taskQueue'> {
  status?: UnitStatus[];
}

export function addFilterFlags(command: Command, statuses: readonly UnitStatus[]): Command {
  return command
    .option('--handler <name>', 'only units of this handler')
    .option('--status <list>', `only units in these: ${statuses.join(', ')}`, someOf(statuses))
    .option('--name-prefix <text>', 'only units whose name starts so')
    .option('--correlation-id <id>', 'only units with this correlation id')
    .option('--parent-id <id>', 'only children of this unit')
    .option('--since <time>', 'only units created since then, such as 2h or 2030-01-31', instant(-1))
    .option('--until <time>', 'only units created before then', instant(-1));
}

/** A task queue narrows the search only where the user names one. */
export function unitFilter(flags: FilterFlags, { server }: Session): UnitFilter {
  const keys = ['handler', 'status', 'namePrefix', 'correlationId', 'parentId', 'since', 'until'] as const;
  return { ...pick(flags, keys), ...pick(server, ['taskQueue']) };
}
