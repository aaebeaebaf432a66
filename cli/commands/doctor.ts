import type { Command } from 'commander';
import { duration } from '../arguments';
import type { Finding } from '../checkup';
import { ExitCode } from '../exit';
import { action } from '../session';
import { type Line, type Style, styled } from '../terminal/text';

const VERDICT_STYLES: Record<Finding['verdict'], Style> = { ok: 'green', note: 'yellow', problem: 'red' };

export function addDoctor(program: Command): void {
  program
    .command('doctor')
    .description('check the server, attributes, workers and stuck units, and say how to mend each')
    .option('--stuck-after <duration>', 'how long a unit may wait for a worker (default: 5m)', duration)
    .action(
      action(async (session, { stuckAfter = 300_000 }: { stuckAfter?: number }) => {
        const { checkUp } = await import('../checkup.js');
        const findings = await checkUp(await session.connect(), { ...session.server, stuckAfter });
        session.out.result(findings, () => findings.flatMap(findingLines));
        if (findings.some(({ verdict }) => verdict === 'problem')) process.exitCode = ExitCode.FAILED;
      }),
    );
}

function findingLines({ check, verdict, message, remedy }: Finding): Line[] {
  const found = [
    styled(VERDICT_STYLES[verdict], verdict.padEnd(9)),
    styled('bold', check.padEnd(12)),
    message,
  ];
  return remedy === undefined ? [found] : [found, [' '.repeat(21), styled('dim', remedy)]];
}

export function addSetup(program: Command): void {
  program
    .command('setup')
    .description("add the search attributes that units need to Temporal's namespace")
    .action(
      action(async (session) => {
        const { ensureAttributes } = await import('../../client/attributes.js');
        const { internalsOf } = await import('../../client/internals.js');
        const client = await session.connect();
        const added = await ensureAttributes(internalsOf(client).gateway);
        const outcome = added.length === 0 ? 'already has its attributes' : `now has ${added.join(', ')}`;
        session.out.done(
          { namespace: client.namespace, added },
          `The namespace "${client.namespace}" ${outcome}.`,
        );
      }),
    );
}
