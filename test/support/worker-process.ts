import { type ChildProcess, fork } from 'node:child_process';
import { once } from 'node:events';
import { join } from 'node:path';

export interface WorkerProcess {
  child: ChildProcess;
  kill(): Promise<void>;
}

/**
 * Runs the built package's worker in a process of its own. `handlersFile` exports an array of handlers, and
 * `onMessage` gets whatever they pass to `process.send`.
 */
export async function forkWorker(
  handlersFile: string,
  options: object,
  onMessage: (message: any) => void = () => undefined,
): Promise<WorkerProcess> {
  const child = fork(join(__dirname, 'worker-main.js'), [handlersFile, JSON.stringify(options)], {
    execArgv: [],
  });
  const exited = once(child, 'exit');
  await new Promise<void>((resolve, reject) => {
    child.on('message', (message) => (message === 'ready' ? resolve() : onMessage(message)));
    void exited.then(([code]) =>
      reject(new Error(`The worker exited with ${String(code)} before it was ready.`)),
    );
  });
  return {
    child,
    async kill() {
      child.kill('SIGKILL');
      await exited;
    },
  };
}
