import { type Command, InvalidArgumentError } from 'commander';
import { pick } from '../../src/objects';
import type { HandlerOverride } from '../../src/operations-api';
import { duration, wholeNumber } from '../arguments';
import { misuse } from '../exit';
import { pickNamed } from '../handlers-file';
import { action, type Session } from '../session';
import { toJson } from '../terminal/json';
import { addUnitFlags, RUN_FLAGS, type UnitFlags, unitOptions } from '../unit-flags';
import { handlerDetails, handlerTable } from '../views/handlers';

const NAME_HELP = "a handler's name, or '*' for all";

const SWITCHES = [
  ['pause', 'paused', 'keep units and their retries waiting, with no attempts spent'],
  ['resume', 'resumed', 'undo a pause'],
  ['disable', 'disabled', 'end units as skipped instead of running them'],
  ['enable', 'enabled', 'undo a disable'],
  ['unsubscribe', 'unsubscribed', 'end its subscriptions to events, until a worker registers them again'],
] as const;

export function addHandlers(program: Command): void {
  const handlers = program.command('handlers').description('list, pause, disable and override handlers');
  handlers
    .command('list')
    .description('list handlers with their switches and limits, and whether a worker serves them')
    .action(
      action(async (session) => {
        const all = await (await session.connect()).handlers.list();
        session.out.list(all, handlerTable, 'No worker has registered a handler.');
      }),
    );
  handlers
    .command('show')
    .description('show one handler, with its defaults and input schema')
    .argument('<name>')
    .action(
      action(async (session, name: string) => {
        const all = await (await session.connect()).handlers.list();
        const byName = new Map(all.map((record) => [record.name, record]));
        const handler = pickNamed(
          name,
          byName,
          'on the server',
          'A worker registers its handlers as it starts.',
        );
        session.out.result(handler, () => handlerDetails(handler));
      }),
    );
  for (const [verb, done, description] of SWITCHES) {
    handlers
      .command(verb)
      .description(description)
      .argument('<name>', NAME_HELP)
      .action(
        action(async (session, name: string) => {
          await (await session.connect()).handlers[verb](name);
          await reportSwitches(
            session,
            name,
            `${name === '*' ? 'All handlers are' : `"${name}" is`} ${done}.`,
          );
        }),
      );
  }
  addOverride(handlers);
}

const OVERRIDE_FLAGS = ['mode', ...RUN_FLAGS] as const;

interface OverrideFlags extends UnitFlags, Pick<HandlerOverride, 'concurrency' | 'rateLimit'> {
  clear?: boolean;
}

function addOverride(handlers: Command): void {
  addUnitFlags(handlers.command('override'), OVERRIDE_FLAGS)
    .description("set options that beat the caller's; the others of an earlier override stay")
    .argument('<name>', NAME_HELP)
    .option('--concurrency <number>', 'the most units at once, across all workers', (text) => ({
      limit: wholeNumber(1)(text),
    }))
    .option('--rate-limit <number/duration>', 'the most units started in a span, such as 100/1m', readRate)
    .option('--clear', 'remove the earlier override first')
    .action(
      action(async (session, name: string, flags: OverrideFlags) => {
        const given = { ...unitOptions(flags, OVERRIDE_FLAGS), ...pick(flags, ['concurrency', 'rateLimit']) };
        if (!flags.clear && Object.keys(given).length === 0) {
          throw misuse('No option to override is given.', 'Give one such as --priority, or --clear.');
        }
        const client = await session.connect();
        const earlier = flags.clear ? undefined : (await client.handlers.switches(name)).override;
        const retry = given.retry && { retry: { ...earlier?.retry, ...given.retry } };
        const override = { ...earlier, ...given, ...retry };
        await client.handlers.override(name, override);
        await reportSwitches(session, name, `The override for "${name}" is now ${toJson(override)}.`);
      }),
    );
}

function readRate(text: string): HandlerOverride['rateLimit'] {
  const [, limit, per] = /^(\d+)\/(.+)$/.exec(text) ?? [];
  if (limit === undefined || per === undefined) throw new InvalidArgumentError('Give one such as 100/1m.');
  return { limit: wholeNumber(1)(limit), per: duration(/^\d/.test(per) ? per : `1${per}`) };
}

async function reportSwitches(session: Session, name: string, sentence: string): Promise<void> {
  const { out } = session;
  const { handlers } = await session.connect();
  const [own, all] = await Promise.all([handlers.switches(name), handlers.list()]);
  out.done({ name, ...own }, sentence);
  if (name === '*') return;
  const record = all.find((candidate) => candidate.name === name);
  // A switch may be set ahead of a deploy, but more often the name is mistyped.
  if (record?.taskQueue === undefined) out.warn(`No worker has registered "${name}". Check the name.`);
  for (const state of ['paused', 'disabled'] as const) {
    if (record?.[state] && !own[state]) out.warn(`"${name}" is ${state} by the switch for '*'.`);
  }
}
