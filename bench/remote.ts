// Calls between the benchmark and the processes that it starts.

import { fork } from 'node:child_process';
import type { Defer } from './part';

type Methods<Api> = Record<keyof Api, (...args: never[]) => unknown>;

export interface Remote<Api extends Methods<Api>> {
  call<Name extends keyof Api>(
    method: Name,
    ...args: Parameters<Api[Name]>
  ): Promise<Awaited<ReturnType<Api[Name]>>>;
  stop(): Promise<void>;
}

interface Reply {
  id: number;
  value?: unknown;
  error?: string;
}

/** Starts `file`, which calls `serve`. Should it die, as of a full heap, the benchmark fails. */
export function startRemote<Api extends Methods<Api>>(
  defer: Defer,
  file: string,
  heapMb?: number,
): Remote<Api> {
  const heap = heapMb === undefined ? [] : [`--max-old-space-size=${heapMb}`];
  const child = fork(file, { execArgv: ['--import', 'tsx', '--expose-gc', ...heap] });
  const waiting = new Map<number, (reply: Reply) => void>();
  let calls = 0;
  let isStopping = false;
  child.on('message', (reply: Reply) => waiting.get(reply.id)?.(reply));
  const exited = new Promise<void>((resolve) => {
    child.once('exit', (code, signal) => {
      if (!isStopping) throw new Error(`${file} died (${signal ?? String(code)}).`);
      resolve();
    });
  });

  function stop(): Promise<void> {
    isStopping = true;
    child.kill('SIGKILL');
    return exited;
  }

  defer(stop);
  return {
    stop,
    call: (method, ...args) =>
      new Promise((resolve, reject) => {
        const id = calls++;
        waiting.set(id, ({ value, error }) => {
          waiting.delete(id);
          if (error === undefined) resolve(value as never);
          else reject(new Error(error));
        });
        child.send({ id, method, args });
      }),
  };
}

export function serve<Api extends Methods<Api>>(api: Api): void {
  process.on('disconnect', () => process.exit());
  process.on('message', ({ id, method, args }: { id: number; method: keyof Api; args: never[] }) => {
    Promise.resolve()
      .then(() => api[method](...args))
      .then(
        (value) => process.send?.({ id, value }),
        (error: unknown) => process.send?.({ id, error: String(error) }),
      );
  });
}
