export { startLocalServer } from './server/local-server';

export type { LocalServer, LocalServerOptions } from './server/local-server';
