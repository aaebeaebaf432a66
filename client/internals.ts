import type { ConnectionLike } from '@temporalio/client';
import type { ExecutionClient } from '../src/client-api';
import { invalidOption } from '../src/errors';
import type { Control } from './control';
import type { Gateway } from './gateway';
import type { RecentUnits } from './recent';
import type { Stores } from './store/store';
import type { Tracing } from './tracing';

/** What the parts of one client share. It is for this package's own tools, and is no public API. */
export interface ClientInternals {
  readonly gateway: Gateway;
  readonly taskQueue: string;
  readonly stores: Stores;
  readonly control: Control;
  readonly recent: RecentUnits;
  readonly tracing: Tracing | undefined;
  /** The connection of a running worker in this process, through which a unit can start eagerly. */
  workerConnection?: ConnectionLike;
  /** Told of each run that this client starts. The test kit listens. */
  onStart?: (id: string, runId: string) => void;
}

export const INTERNALS = Symbol.for('execution-units.internals');

export function internalsOf(client: ExecutionClient): ClientInternals {
  const internals = (client as { [INTERNALS]?: ClientInternals } | undefined)?.[INTERNALS];
  if (!internals) throw invalidOption('client', 'a client from connect() or worker.client', client);
  return internals;
}
