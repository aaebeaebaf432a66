import type { ClientInternals } from '../client/internals';
import type { ExecutionClient } from '../src/client-api';
import type { ExecutionHandler } from '../src/handler';
import type { UnitTemplate } from '../src/stored';

/** The handlers, chains and batches that a worker knows, by name. */
export interface Catalogue {
  handlers: ReadonlyMap<string, ExecutionHandler>;
  processes: ReadonlyMap<string, UnitTemplate>;
}

/** What a worker gives its activities. */
export interface Host extends Catalogue {
  internals: ClientInternals;
  client: ExecutionClient;
  /** Aborted when a stopping worker's grace time is over. */
  evicted: AbortSignal;
}
