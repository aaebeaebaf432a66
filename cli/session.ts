import type { Command } from 'commander';
import type { ExecutionClient } from '../src/client-api';
import { compact, pick } from '../src/objects';
import { createLogger } from './logger';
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
  private client: Promise<ExecutionClient> | undefined;
  private readonly cleanUps: (() => Promise<void>)[] = [];

  constructor(options: GlobalOptions) {
    this.out = new Output(options.json ?? false);
    this.server = compact(pick(options, ['address', 'namespace', 'taskQueue']));
  }

  /** Connects when it is first called. */
  connect(): Promise<ExecutionClient> {
    return (this.client ??= this.openClient());
  }

  private async openClient(): Promise<ExecutionClient> {
    const { connect } = await import('../client/index.js');
    // The client's own logger would write between the results.
    const logger = await createLogger(this.out, { logLevel: 'error' });
    const client = await connect({ ...this.server, logger });
    this.defer(() => client.close());
    return client;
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
