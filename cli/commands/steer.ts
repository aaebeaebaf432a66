import { type Command, InvalidArgumentError } from 'commander';
import { cancelIfStill, rerunOfListed } from '../../client/listed';
import { preview } from '../../src/errors';
import { FINAL_STATUSES, isFinal, PENDING_STATUSES } from '../../src/status';
import { instant, readJson } from '../arguments';
import { addBulkFlags, type BulkFlags, steer } from '../bulk';
import { misuse } from '../exit';
import { action } from '../session';
import { JSON_HELP } from '../unit-flags';
import { time } from '../views/format';

const IDS_HELP = 'ids or reference ids of units; without any, the units that match the filter';

export function addHold(program: Command): void {
  addBulkFlags(program.command('hold'), ['scheduled', 'active'])
    .description('let running attempts finish, and start no others until a release')
    .argument('[ids...]', IDS_HELP)
    .action(
      action((session, ids: string[], flags: BulkFlags) =>
        steer(session, ids, flags, {
          verb: 'hold',
          done: 'Held',
          status: ['scheduled', 'active'],
          apply: (client, id) => client.hold(id),
        }),
      ),
    );
}

export function addRelease(program: Command): void {
  addBulkFlags(program.command('release'), ['held'])
    .description('let held units run')
    .argument('[ids...]', IDS_HELP)
    .option('--input <json>', `more input to merge over each unit's own, ${JSON_HELP}`)
    .action(
      action(async (session, ids: string[], flags: BulkFlags & { input?: string }) => {
        const moreInput = await readJson(flags.input, '--input');
        await steer(session, ids, flags, {
          verb: 'release',
          done: 'Released',
          status: ['held'],
          apply: (client, id) => client.release(id, moreInput),
        });
      }),
    );
}

export function addReschedule(program: Command): void {
  addBulkFlags(program.command('reschedule'), PENDING_STATUSES)
    .description('set when the next attempt of units may start')
    .usage('[options] [ids...] <when>')
    .argument('<when...>', 'after any ids, the time: 2030-01-31T09:00Z, 2h (from now) or now')
    .action(
      action((session, words: string[], flags: BulkFlags) => {
        const when = readTime(words.at(-1) ?? '');
        return steer(session, words.slice(0, -1), flags, {
          verb: 'reschedule',
          done: `Rescheduled to ${time(when)}:`,
          status: ['scheduled'],
          apply: (client, id) => client.reschedule(id, when),
        });
      }),
    );
}

function readTime(text: string): Date {
  try {
    return instant(1)(text);
  } catch (error) {
    if (!(error instanceof InvalidArgumentError)) throw error;
    throw misuse(`The last argument, ${preview(text)}, is not a time.`, error.message);
  }
}

export function addCancel(program: Command): void {
  addBulkFlags(program.command('cancel'), PENDING_STATUSES)
    .description('cancel units that have not finished')
    .argument('[ids...]', IDS_HELP)
    .action(
      action((session, ids: string[], flags: BulkFlags) =>
        steer(session, ids, flags, {
          verb: 'cancel',
          done: 'Cancelled',
          status: PENDING_STATUSES,
          exempt: ({ status }) => (isFinal(status) ? `Its status is already ${status}.` : undefined),
          apply: (client, id) => client.cancel(id),
          forListed: (client, _listed, statuses) => (id) => cancelIfStill(client, id, statuses),
        }),
      ),
    );
}

export function addRerun(program: Command): void {
  addBulkFlags(program.command('rerun'), FINAL_STATUSES)
    .description('run finished units again; a filter takes the failed ones, unless it has a --status')
    .argument('[ids...]', IDS_HELP)
    .action(
      action((session, ids: string[], flags: BulkFlags) =>
        steer(session, ids, flags, {
          verb: 'rerun',
          done: 'Reran',
          status: ['failed'],
          apply: (client, id) => client.rerun(id),
          forListed: rerunOfListed,
        }),
      ),
    );
}
