import type { Command } from 'commander';
import { pick } from '../../src/objects';
import { FINAL_STATUSES, type FinalStatus } from '../../src/status';
import { duration, someOf } from '../arguments';
import { misuse } from '../exit';
import { action } from '../session';
import { confirm } from '../terminal/confirm';
import { plural } from '../terminal/text';

interface CleanupFlags {
  olderThan: number;
  status?: FinalStatus[];
  handler?: string;
  dryRun?: boolean;
  yes?: boolean;
}

const WARNING = 'Deleting a unit frees its reference id, so the same work can be submitted and run again.';

export function addCleanup(program: Command): void {
  program
    .command('cleanup')
    .description('delete finished units, which frees their reference ids')
    .requiredOption('--older-than <duration>', 'only units that finished at least this long ago', duration)
    .option('--status <list>', `only units in these: ${FINAL_STATUSES.join(', ')}`, someOf(FINAL_STATUSES))
    .option('--handler <name>', 'only units of this handler')
    .option('--dry-run', 'count the units, and delete nothing')
    .option('-y, --yes', 'do not ask first')
    .action(
      action(async (session, flags: CleanupFlags) => {
        const { out } = session;
        if (session.server.taskQueue !== undefined) {
          throw misuse(
            'A cleanup covers every task queue.',
            'Leave out --task-queue, and narrow it by --handler.',
          );
        }
        const client = await session.connect();
        const options = pick(flags, ['olderThan', 'status', 'handler']);
        const { deleted: matched } = await client.cleanup({ ...options, dryRun: true });
        if (matched > 0) out.warn(WARNING);
        if (flags.dryRun) {
          out.done({ matched, deleted: 0, dryRun: true }, `Would delete ${plural(matched, 'unit')}.`);
          return;
        }
        let deleted = 0;
        if (matched > 0) {
          await confirm(`delete ${plural(matched, 'unit')} for good`, flags.yes);
          const onProgress = (count: number): void => out.progress('units', count, matched);
          ({ deleted } = await client.cleanup({ ...options, onProgress }));
        }
        out.done({ matched, deleted }, `Deleted ${plural(deleted, 'unit')}.`);
      }),
    );
}
