import { createRequire } from 'node:module';
import { Command, CommanderError } from 'commander';
import { DEFAULT_TASK_QUEUE } from '../src/options';
import { addCleanup } from './commands/cleanup';
import { addDashboard } from './commands/dashboard';
import { addDefine } from './commands/define';
import { addDoctor, addSetup } from './commands/doctor';
import { addHandlers } from './commands/handlers';
import { addInit } from './commands/init';
import { addList, addLogs, addShow, addStats, addTree } from './commands/inspect';
import { addPublish, addRun } from './commands/run';
import { addSchedule } from './commands/schedule';
import { addDev, addWorker } from './commands/serve';
import { addSettings } from './commands/settings';
import { addCancel, addHold, addRelease, addRerun, addReschedule } from './commands/steer';
import { addSubmit } from './commands/submit';
import { addWatch } from './commands/watch';
import { ExitCode, reportError } from './exit';
import { Output } from './terminal/output';

// A command's file imports what is slow to load (Temporal, jiti, the dashboard) inside its action.
const COMMAND_GROUPS: Record<string, ((program: Command) => void)[]> = {
  'Begin:': [addInit],
  'Serve:': [addDev, addWorker, addDashboard],
  'Start units:': [addRun, addSubmit, addPublish, addSchedule],
  'Look at units:': [addList, addShow, addTree, addLogs, addWatch, addStats],
  'Steer units:': [addHold, addRelease, addReschedule, addCancel, addRerun, addCleanup],
  'Operate:': [addHandlers, addDefine, addSettings, addDoctor, addSetup],
};

export function createProgram(): Command {
  const { version } = createRequire(__filename)('execution-units/package.json') as { version: string };
  const program = new Command('execution-units')
    .description('Run plain async handlers durably on Temporal.')
    .version(version)
    .option('--json', 'print JSON, for programs')
    .option('--address <host:port>', "Temporal's address (default: TEMPORAL_ADDRESS, or 127.0.0.1:7233)")
    .option('--namespace <name>', "Temporal's namespace (default: TEMPORAL_NAMESPACE, or default)")
    .option('--task-queue <name>', `the task queue (default: ${DEFAULT_TASK_QUEUE})`)
    .addHelpText('afterAll', '\nExit codes: 0 done, 1 a unit failed, 2 misuse or no server.')
    .configureHelp({ showGlobalOptions: true, subcommandTerm })
    .configureOutput({ outputError: () => undefined })
    .exitOverride();
  for (const [heading, commands] of Object.entries(COMMAND_GROUPS)) {
    program.commandsGroup(heading);
    for (const add of commands) add(program);
  }
  return program.helpCommand(false);
}

function subcommandTerm(command: Command): string {
  return `${command.name()} ${command.usage().replace('[options]', '').trim()}`.trim();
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
