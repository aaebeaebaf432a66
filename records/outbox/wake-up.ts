import type { Logger } from 'pino';
import { CHANNEL } from '../sql/migrate';

/** The part of a `pg.Pool` that the relay uses. */
export interface ListenerPool {
  connect(): Promise<ListenerConnection>;
}

interface ListenerConnection {
  query(sql: string): Promise<unknown>;
  on(event: 'notification' | 'error', listener: (cause: unknown) => void): unknown;
  release(destroy: boolean): void;
}

/** Lets the relay sleep until there may be work: by Postgres' word where it can listen, else by the clock. */
export class WakeUp {
  private connection: ListenerConnection | undefined;
  private rung = false;
  private interrupt: (() => void) | undefined;

  constructor(
    private readonly pool: ListenerPool | undefined,
    private readonly logger: Logger,
  ) {}

  /** Call it before each look at the tables, so that nothing can arrive between a look and the listening. */
  async arm(): Promise<void> {
    this.rung = false;
    if (!this.pool || this.connection) return;
    const connection = await this.pool.connect();
    this.connection = connection;
    connection.on('notification', () => this.ring());
    connection.on('error', (err) => {
      if (this.connection !== connection) return;
      this.logger.warn({ err }, 'The relay lost the connection that it listens on');
      this.close();
      this.ring();
    });
    await connection.query(`listen ${CHANNEL}`).catch((error: unknown) => {
      this.close();
      throw error;
    });
  }

  ring(): void {
    this.rung = true;
    this.interrupt?.();
  }

  async wait(milliseconds: number): Promise<void> {
    if (this.rung) return;
    let timer: NodeJS.Timeout | undefined;
    await new Promise<void>((resolve) => {
      this.interrupt = resolve;
      timer = setTimeout(resolve, milliseconds);
    });
    clearTimeout(timer);
  }

  close(): void {
    // Destroyed, since it would go on listening in the pool.
    this.connection?.release(true);
    this.connection = undefined;
  }
}
