import type { Command } from 'commander';
import type { ExecutionClient } from '../../src/client-api';
import { compact, pick } from '../../src/objects';
import { toSpec } from '../../src/spec';
import { unitFrom } from '../../src/unit';
import { readJson } from '../arguments';
import { ExitCode } from '../exit';
import { action } from '../session';
import type { Output } from '../terminal/output';
import { addUnitFlags, JSON_HELP, RUN_FLAGS, type UnitFlags, unitOptions } from '../unit-flags';
import { unitResult } from '../views/units';

const FLAGS = [
  'name',
  'description',
  'referenceId',
  'correlationId',
  'parent',
  'mode',
  'delay',
  'skipUntil',
  'onHold',
  ...RUN_FLAGS,
] as const;

/** How long a wait may last before the user is told what it is for. */
const PATIENCE = 3000;

export function addRun(program: Command): void {
  const command = program
    .command('run')
    .description('run a handler, chain, batch or definition, and print its result')
    .argument('<handler>', 'its name')
    .option('--input <json>', `the input, ${JSON_HELP}`)
    .option('--async', 'return once the unit is stored, as with --mode asynchronous');
  addUnitFlags(command, FLAGS).action(
    action(async (session, handler: string, flags: UnitFlags & { input?: string; async?: boolean }) => {
      const options = unitOptions(flags, FLAGS);
      // Waiting for a unit that cannot start yet would only look like a hang.
      const startsLater = [flags.delay, flags.skipUntil, flags.onHold].some(Boolean);
      const mode = flags.async ? 'asynchronous' : (flags.mode ?? (startsLater ? 'asynchronous' : undefined));
      const input = await readJson(flags.input, '--input');
      const unit = unitFrom(toSpec(handler, input, compact({ ...options, mode })));

      const client = await session.connect();
      const timer = setTimeout(() => void explainWait(client, unit.id, session.out), PATIENCE);
      const result = await client.execute(unit).finally(() => clearTimeout(timer));
      session.out.result(result, () => unitResult(result));
      if (result.isFailure()) process.exitCode = ExitCode.FAILED;
    }),
  );
}

async function explainWait(client: ExecutionClient, id: string, out: Output): Promise<void> {
  // The wait itself reports a server that has gone.
  const unit = await client.get(id).catch(() => undefined);
  if (!unit || unit.finishedAt) return;
  const advice =
    unit.phase === 'queued' ? ` Is a worker running for the task queue "${unit.taskQueue}"?` : '';
  out.warn(`Unit ${id} is ${unit.phase ?? unit.status}.${advice} Ctrl-C ends only this wait.`);
}

export function addPublish(program: Command): void {
  program
    .command('publish')
    .description('publish an event to the handlers that subscribe to it')
    .argument('<type>', "the event's type")
    .option('--data <json>', `each subscriber's input, ${JSON_HELP}`)
    .option('--id <id>', 'an event is published once per type and id')
    .option('--correlation-id <id>', 'the id that related units share')
    .action(
      action(async (session, type: string, flags: { data?: string; id?: string; correlationId?: string }) => {
        const data = await readJson(flags.data, '--data');
        const client = await session.connect();
        const handle = await client.publish({ type, data, ...pick(flags, ['id', 'correlationId']) });
        const outcome = handle.duplicate ? 'was already published' : 'is published';
        session.out.done(
          pick(handle, ['id', 'name', 'correlationId', 'duplicate']),
          `"${type}" ${outcome} as unit ${handle.id}, with the correlation id ${handle.correlationId}.`,
        );
      }),
    );
}
