import { setTimeout as sleep } from 'node:timers/promises';
import type { Command } from 'commander';
import type { ExecutionClient } from '../../src/client-api';
import { sameJson } from '../../src/objects';
import type { Progress } from '../../src/record';
import { FINAL_STATUSES } from '../../src/status';
import { ExitCode } from '../exit';
import { CORRELATION_HELP, correlationOf, unknownCorrelation } from '../find-unit';
import { action } from '../session';
import { isTerminal } from '../terminal/output';
import { figure, plural } from '../terminal/text';
import { unitTable } from '../views/units';

const INTERVAL = 1000;
/** How many looks may find nothing, as the index lags behind a submit. */
const EMPTY_LOOKS = 5;
const FAILURES_SHOWN = 10;

export function addWatch(program: Command): void {
  program
    .command('watch')
    .description('follow related units until all have finished')
    .argument('<correlation-id>', CORRELATION_HELP)
    .action(
      action(async (session, id: string) => {
        const { out } = session;
        const client = await session.connect();
        const correlationId = await correlationOf(client, id);
        const drawsBar = !out.json && isTerminal(process.stderr);
        let allSucceeded = false;
        for await (const progress of changes(client, correlationId)) {
          const { total, pending, succeeded } = progress;
          if (drawsBar && pending > 0) out.progress(`finished: ${summary(progress)}`, total - pending, total);
          else await out.item(progress, () => [`${plural(total, 'unit')}: ${summary(progress)}`]);
          allSucceeded = succeeded === total;
        }
        if (allSucceeded) return;
        process.exitCode = ExitCode.FAILED;
        if (out.json) return;
        const status = ['failed', 'cancelled', 'skipped'] as const;
        const { units } = await client.listPage({ correlationId, status }, { size: FAILURES_SHOWN });
        out.result(units, () => ['', ...unitTable(units, out.width)]);
      }),
    );
}

/** Ends once two looks in a row find nothing pending, since a follow-up may be indexed after its parent's end. */
async function* changes(client: ExecutionClient, correlationId: string): AsyncGenerator<Progress> {
  let last: Progress | undefined;
  for (let look = 1; ; look += 1) {
    const startedAt = Date.now();
    const progress = await client.progress(correlationId);
    const cost = Date.now() - startedAt;
    if (progress.total === 0) {
      if (look >= EMPTY_LOOKS) throw unknownCorrelation(correlationId);
    } else if (!sameJson(progress, last)) yield progress;
    else if (progress.pending === 0) return;
    last = progress;
    // A look at many units takes many of the ten lists a second that Temporal allows a namespace.
    await sleep(Math.max(INTERVAL, 2 * cost));
  }
}

function summary(progress: Progress): string {
  const counted = ([...FINAL_STATUSES, 'pending'] as const).filter((status) => progress[status] > 0);
  return counted.map((status) => `${figure(progress[status])} ${status}`).join(', ');
}
