import { createRequire } from 'node:module';
import { Command, CommanderError } from 'commander';
import { DEFAULT_TASK_QUEUE } from '../src/options';
import { ExitCode, reportError } from './exit';
import { Output } from './terminal/output';

// A command's file imports what is slow to load (Temporal, jiti, the dashboard) inside its action.
const COMMAND_GROUPS: Record<string, ((program: Command) => void)[]> = {};

function createProgram(): Command {
  const { version } = createRequire(__filename)('execution-units/package.json') as { version: string };
  const program = new Command('execution-units')
    .description('Run plain async handlers durably on Temporal.')
    .version(version)
    .option('--json', 'print JSON, for programs')
    .option('--address <host:port>', "Temporal's address (default: TEMPORAL_ADDRESS, or localhost:7233)")
    .option('--namespace <name>', "Temporal's namespace (default: TEMPORAL_NAMESPACE, or default)")
    .option('--task-queue <name>', `the task queue (default: ${DEFAULT_TASK_QUEUE})`)
    .addHelpText('afterAll', '\nExit codes: 0 done, 1 a unit failed, 2 misuse or no server.')
    .configureHelp({ showGlobalOptions: true })
    .configureOutput({ outputError: () => undefined })
    .exitOverride();
  for (const [heading, commands] of Object.entries(COMMAND_GROUPS)) {
    program.commandsGroup(heading);
    for (const add of commands) add(program);
  }
  return program.helpCommand(false);
}

/** Runs one command line, and leaves its outcome in `process.exitCode`. */
export async function runProgram(argv: readonly string[]): Promise<void> {
  const program = createProgram();
  try {
    await program.parseAsync(argv, { from: 'user' });
  } catch (error) {
    // Commander also throws once it has printed the help or the version.
    if (error instanceof CommanderError && error.exitCode === 0) return;
    process.exitCode = ExitCode.MISUSE;
    if (error instanceof CommanderError && error.code === 'commander.help') return;
    reportError(error, new Output(program.opts().json === true));
  }
}
