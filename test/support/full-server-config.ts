import { writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { LOOPBACK } from '../../worker/server/ports';
import { freePorts } from './free-ports';

/** The internal frontend lets the server's own workers, which run schedules, past the check of tokens. */
export const SERVICES = ['frontend', 'internal-frontend', 'history', 'matching', 'worker'] as const;

/** Each database, by the name of its schema. */
export const DATABASES = { temporal: 'temporal', visibility: 'temporal_visibility' } as const;

export interface FullServerOptions {
  /** The frontend's port, below 32768. By default, any free one. */
  port?: number;
  /** With a key set, every call needs a JWT signed by one of its keys. */
  jwks?: { keys: unknown[] };
  /** Settings by name. Those not given keep Temporal's production defaults. */
  dynamicConfig?: Record<string, unknown>;
}

export interface FullServerConfig {
  file: string;
  address: string;
  internalAddress: string;
}

/** Writes the server's configuration into `dir`, as JSON, which Temporal reads as YAML. */
export async function writeConfig(
  dir: string,
  postgresPort: number,
  { port, jwks, dynamicConfig = {} }: FullServerOptions,
): Promise<FullServerConfig> {
  async function write(name: string, content: unknown): Promise<string> {
    await writeFile(join(dir, name), JSON.stringify(content, null, 2));
    return join(dir, name);
  }

  const ports = await freePorts(2 * SERVICES.length);
  if (port !== undefined) ports[0] = port;
  const addressOf = (service: (typeof SERVICES)[number]): string =>
    `${LOOPBACK}:${String(ports[2 * SERVICES.indexOf(service)])}`;
  const store = (databaseName: string): object => ({
    sql: {
      pluginName: 'postgres12',
      databaseName,
      connectAddr: `${LOOPBACK}:${postgresPort}`,
      connectProtocol: 'tcp',
      user: 'postgres',
      maxConns: 20,
      maxIdleConns: 20,
    },
  });
  const settings = Object.entries(dynamicConfig).map(([key, value]) => [key, [{ value }]]);

  const file = await write('server.yaml', {
    log: { stdout: true, level: 'error' },
    persistence: {
      numHistoryShards: 16,
      defaultStore: 'main',
      visibilityStore: 'visibility',
      datastores: { main: store(DATABASES.temporal), visibility: store(DATABASES.visibility) },
    },
    global: {
      membership: { broadcastAddress: LOOPBACK },
      authorization: jwks && {
        authorizer: 'default',
        claimMapper: 'default',
        jwtKeyProvider: { keySourceURIs: [pathToFileURL(await write('jwks.json', jwks)).href] },
      },
    },
    services: Object.fromEntries(
      SERVICES.map((service, index) => [
        service,
        { rpc: { grpcPort: ports[2 * index], membershipPort: ports[2 * index + 1], bindOnLocalHost: true } },
      ]),
    ),
    clusterMetadata: {
      currentClusterName: 'active',
      masterClusterName: 'active',
      failoverVersionIncrement: 10,
      clusterInformation: {
        active: { enabled: true, initialFailoverVersion: 1, rpcAddress: addressOf('frontend') },
      },
    },
    dynamicConfigClient: {
      filepath: await write('dynamic.yaml', Object.fromEntries(settings)),
      pollInterval: '60s',
    },
  });
  return { file, address: addressOf('frontend'), internalAddress: addressOf('internal-frontend') };
}
