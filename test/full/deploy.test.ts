import { execFile } from 'node:child_process';
import { mkdtempSync, rmSync, symlinkSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { delimiter, join } from 'node:path';
import { promisify } from 'node:util';
import { findCli } from '../../worker/server/find-cli';
import { type OwnedProcess, spawnOwned } from '../../worker/server/owned-process';
import { isListening } from '../../worker/server/ports';
import { freePorts } from '../support/free-ports';
import { fullServerBinaries } from '../support/full-server-binaries';
import { type Postgres, startPostgres } from '../support/postgres';

// What the containers of docker-compose.yml run, with the same binaries and no Docker.

const deploy = join(__dirname, '../../deploy');
const dir = mkdtempSync(join(tmpdir(), 'execution-units-deploy-'));
let postgres: Postgres;
let server: OwnedProcess | undefined;

beforeAll(async () => {
  postgres = await startPostgres();
  symlinkSync(fullServerBinaries().sql, join(dir, 'temporal-sql-tool'));
  symlinkSync((await findCli(jest.fn())).path, join(dir, 'temporal'));
});

afterAll(async () => {
  await server?.stop('SIGKILL');
  await postgres.stop();
  rmSync(dir, { recursive: true });
});

const sh = (env: Record<string, string>, ...args: string[]) =>
  promisify(execFile)('sh', args, { env: { PATH: [dir, process.env.PATH].join(delimiter), ...env } });

const migrateSchema = () =>
  sh(
    { SQL_PLUGIN: 'postgres12', SQL_HOST: '127.0.0.1', SQL_PORT: `${postgres.port}`, SQL_USER: 'postgres' },
    join(deploy, 'migrate-schema.sh'),
  );

async function startTemporal() {
  const names = ['FRONTEND', 'HISTORY', 'MATCHING', 'WORKER']
    .flatMap((service) => [`${service}_GRPC_PORT`, `${service}_MEMBERSHIP_PORT`])
    .concat('FRONTEND_HTTP_PORT');
  const ports = await freePorts(names.length);
  server = spawnOwned({
    command: fullServerBinaries().server,
    args: ['start'],
    logFile: join(dir, 'server.log'),
    env: {
      ...Object.fromEntries(names.map((name, index) => [name, String(ports[index])])),
      DB: 'postgres12',
      DB_PORT: `${postgres.port}`,
      POSTGRES_SEEDS: '127.0.0.1',
      POSTGRES_USER: 'postgres',
      DYNAMIC_CONFIG_FILE_PATH: join(deploy, 'dynamic-config.yaml'),
      TEMPORAL_ALLOW_NO_AUTH: 'true',
      TEMPORAL_VERSION_CHECK_DISABLED: '1',
    },
  });
  await server.waitUntil(() => isListening({ host: '127.0.0.1', port: ports[0]! }));
  return `127.0.0.1:${ports[0]!}`;
}

test('the set-up scripts prepare an empty Postgres, and keep its data when they run again', async () => {
  await migrateSchema();
  const env = { TEMPORAL_ADDRESS: await startTemporal(), TEMPORAL_NAMESPACE: 'orders', RETENTION: '30d' };
  await sh(env, join(deploy, 'create-namespace.sh'));
  await sh(env, '-c', 'temporal workflow start --type Kept --task-queue none --workflow-id kept');

  await migrateSchema();
  await sh({ ...env, RETENTION: '1d' }, join(deploy, 'create-namespace.sh'));

  const namespace = await sh(env, '-c', 'temporal operator namespace describe --namespace orders -o json');
  expect(JSON.parse(namespace.stdout).config.workflowExecutionRetentionTtl).toBe(`${30 * 86_400}s`);
  expect((await sh(env, '-c', 'temporal workflow describe --workflow-id kept')).stdout).toContain('Kept');
});
