import type { ExecutionClient } from '../src/client-api';
import type { Duration } from '../src/duration';
import type { WorkerOptions } from '../worker/start-worker';
import type { GivenSettings } from './settings';
import type { SubmittedUnit } from './submitted';

export interface TestKitOptions extends Pick<
  WorkerOptions,
  'handlers' | 'concurrency' | 'taskQueue' | 'logger'
> {
  /** What `ctx.settings` holds at first, by key. */
  settings?: GivenSettings;
  /** Use a server whose clock `drain` and `skip` can move. It has no lists, counts or schedules. */
  skipTime?: boolean;
  /** A running server, on which the kit makes a namespace for itself. @default a new server */
  address?: string;
}

/** A worker and a client with a namespace to themselves. */
export interface TestKit {
  /** Give it to the code under test: the kit knows the units that it submits, and all that those start. */
  readonly client: ExecutionClient;
  /** Every unit so far, with follow-ups, steps, chunks and finalizers. A duplicate submit adds none. */
  submitted(): Promise<SubmittedUnit[]>;
  /**
   * Waits until every unit has finished or is held. With `skipTime` it passes over delays and backoff; without,
   * it leaves alone a unit that is scheduled for after its `timeout` (1 minute).
   */
  drain(options?: { timeout?: Duration }): Promise<void>;
  /** With `skipTime`: moves the server's clock, and runs what falls due on the way. */
  skip(duration: Duration): Promise<void>;
  /** By the server's clock. A handler's own `Date` is never moved. */
  now(): Promise<Date>;
  /** Aborts the attempts that still run, and stops the worker and the server. */
  stop(): Promise<void>;
}
