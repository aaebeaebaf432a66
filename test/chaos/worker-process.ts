import { type ChildProcess, fork } from 'node:child_process';
import { closeSync, openSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { until } from '../support/until';
import type { Ledger } from './ledger';

/** A worker that is started again whenever it ends, as a process manager would. */
export class WorkerProcess {
  private child: ChildProcess;
  private isReady = false;
  private isKilled = false;
  private isStopped = false;

  constructor(
    private readonly args: string[],
    private readonly ledger: Ledger,
    private readonly logFile: string,
  ) {
    this.child = this.launch();
  }

  async ready(): Promise<void> {
    await until(() => this.isReady, 180_000);
  }

  async kill(): Promise<void> {
    const { child } = this;
    this.isKilled = true;
    child.kill('SIGKILL');
    await until(() => child.signalCode !== null || child.exitCode !== null);
  }

  async freeze(ms: number): Promise<void> {
    const { child } = this;
    child.kill('SIGSTOP');
    await sleep(ms);
    child.kill('SIGCONT');
  }

  stop(): Promise<void> {
    this.isStopped = true;
    return this.kill();
  }

  private launch(): ChildProcess {
    const log = openSync(this.logFile, 'a');
    const child = fork(require.resolve('./worker'), [...this.args, this.ledger.file], {
      execArgv: ['--import', 'tsx'],
      stdio: ['ignore', log, log, 'ipc'],
    });
    closeSync(log);
    child.once('message', () => (this.isReady = true));
    child.once('exit', () => {
      // A worker may refuse to start during an outage, but one that runs must ride it out.
      if (this.isReady || this.isKilled)
        this.ledger.add({ type: 'exited', pid: child.pid!, at: Date.now(), killed: this.isKilled });
      this.isReady = this.isKilled = false;
      if (!this.isStopped) this.child = this.launch();
    });
    return child;
  }
}
