import { spawn } from 'node:child_process';
import { closeSync, openSync, readFileSync, fstatSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { lastLines } from './reason';

const START_TIMEOUT_MS = 120_000;
const STOP_TIMEOUT_MS = 10_000;

/**
 * A process killed with SIGKILL runs no clean-up, but the system closes its pipes. So a small Node
 * process stands between owner and server: it passes on each signal named on its standard input, and
 * ends the server when that input closes. It is text so that it survives bundlers and test transforms.
 */
const SUPERVISOR = `
  const { command, args, user, orphanSignal } = JSON.parse(process.argv[1]);
  const child = require('node:child_process').spawn(command, args, { stdio: ['ignore', 1, 2], ...user });
  child.on('error', (error) => { console.error(error.message); process.exit(1); });
  child.on('exit', (code) => process.exit(code ?? 1));
  require('node:readline').createInterface({ input: process.stdin })
    .on('line', (signal) => child.kill(signal))
    .on('close', () => child.kill(orphanSignal));
`;

export interface OwnedProcessOptions {
  command: string;
  args: readonly string[];
  cwd?: string;
  /** Both output streams are added to this file. */
  logFile: string;
  env?: Record<string, string>;
  user?: { uid: number; gid: number };
  /** What the process gets when its owner is gone. */
  orphanSignal?: NodeJS.Signals;
}

export interface OwnedProcess {
  /** Polls until `isReady` holds. If the process ends or takes too long, stops it and throws with its last output. */
  waitUntil(isReady: () => Promise<boolean>): Promise<void>;
  /** Sends `signal`, then SIGKILL after 10 seconds, and waits for the end. */
  stop(signal?: NodeJS.Signals): Promise<void>;
}

/** Starts a process that cannot outlive this one, and installs no signal handler to see to that. */
export function spawnOwned(options: OwnedProcessOptions): OwnedProcess {
  const { command, args, cwd, logFile, env, user, orphanSignal = 'SIGKILL' } = options;
  const log = openSync(logFile, 'a');
  const logStart = fstatSync(log).size;
  const supervisor = spawn(
    process.execPath,
    ['-e', SUPERVISOR, JSON.stringify({ command, args, user, orphanSignal })],
    {
      cwd,
      stdio: ['pipe', log, log],
      env: { ...process.env, NODE_OPTIONS: '', ...env },
      // Out of the reach of Ctrl-C, so that the owner can drain its workers before the server goes.
      detached: true,
      windowsHide: true,
    },
  );
  closeSync(log);
  // A signal sent as the process ends finds the pipe closed, and has nothing left to do.
  supervisor.stdin?.on('error', () => undefined);

  let running = true;
  const ended = new Promise<void>((resolve) => {
    const end = (): void => {
      running = false;
      resolve();
    };
    supervisor.once('error', end).once('exit', (_code, signal) => {
      if (signal !== null) killGroup(supervisor.pid, orphanSignal);
      end();
    });
  });

  async function stop(signal: NodeJS.Signals = 'SIGTERM'): Promise<void> {
    const send = (name: string): unknown => supervisor.stdin?.write(`${name}\n`);
    send(signal);
    const force = setTimeout(send, STOP_TIMEOUT_MS, 'SIGKILL');
    await ended;
    clearTimeout(force);
  }

  async function waitUntil(isReady: () => Promise<boolean>): Promise<void> {
    const deadline = Date.now() + START_TIMEOUT_MS;
    while (running && Date.now() < deadline) {
      if (await isReady().catch(() => false)) return;
      await sleep(50);
    }
    const problem = running ? `was not ready after ${START_TIMEOUT_MS / 1000} s` : 'ended as it started';
    await stop('SIGKILL');
    const output = lastLines(readFileSync(logFile).subarray(logStart).toString(), 3);
    throw new Error(`${command} ${problem}${output === '' ? '' : `: ${output}`}`);
  }

  return { waitUntil, stop };
}

/** Ends what a killed supervisor left behind. */
function killGroup(leader: number | undefined, signal: NodeJS.Signals): void {
  try {
    if (leader !== undefined) process.kill(-leader, signal);
  } catch {
    // Nothing was left.
  }
}
