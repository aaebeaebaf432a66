export { startLocalServer } from './server/local-server';
export { startWorker } from './start-worker';

export type { LocalServer, LocalServerOptions } from './server/local-server';
export type { ExecutionWorker, WorkerOptions } from './start-worker';
