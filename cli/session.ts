import type { Command } from 'commander';
import { compact, pick } from '../src/objects';
import { Output } from './terminal/output';

export interface ServerOptions {
  address?: string;
  namespace?: string;
  taskQueue?: string;
}

interface GlobalOptions extends ServerOptions {
  json?: boolean;
}

/** What one run of a command works with. */
export class Session {
  readonly out: Output;
  readonly server: ServerOptions;
  private readonly cleanUps: (() => Promise<void>)[] = [];

  constructor(options: GlobalOptions) {
    this.out = new Output(options.json ?? false);
    this.server = compact(pick(options, ['address', 'namespace', 'taskQueue']));
  }

  /** Runs when the command ends, however it ends. The last one given runs first. */
  defer(cleanUp: () => Promise<void>): void {
    this.cleanUps.push(cleanUp);
  }

  async close(): Promise<void> {
    this.out.endProgress();
    const cleanUp = this.cleanUps.pop();
    if (!cleanUp) return;
    try {
      await cleanUp();
    } finally {
      await this.close();
    }
  }
}

/** Makes a commander action that gets a session before its arguments and options. */
export function action<Arguments extends unknown[]>(
  run: (session: Session, ...given: Arguments) => Promise<void> | void,
): (this: Command, ...given: Arguments) => Promise<void> {
  return async function (...given) {
    const session = new Session(this.optsWithGlobals<GlobalOptions>());
    try {
      await run(session, ...given);
    } finally {
      await session.close();
    }
  };
}
