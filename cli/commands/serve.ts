import type { Command } from 'commander';
import { compact, pick } from '../../src/objects';
import type { ExecutionWorker, WorkerOptions } from '../../worker';
import { duration, port, wholeNumber } from '../arguments';
import { misuse } from '../exit';
import { handlersAmong, loadExports, loadHandlers, nameOf, recordsAmong } from '../handlers-file';
import { addLogFlags, createLogger, type LogFlags } from '../logger';
import { action, type Session } from '../session';
import { stopRequest } from '../signals';
import { fields } from '../terminal/table';

interface WorkerFlags extends LogFlags {
  concurrency?: number;
  graceTime?: number;
}

function addWorkerFlags(command: Command): Command {
  return addLogFlags(command)
    .argument('<handlers-file>', 'TypeScript or JavaScript that exports handlers, singly or in arrays')
    .option('--concurrency <number>', 'how many attempts run at once (default: 100)', wholeNumber(1))
    .option('--grace-time <duration>', 'how long running attempts get at a stop (default: 30s)', duration);
}

async function runWorker(
  session: Session,
  flags: WorkerFlags,
  options: WorkerOptions,
): Promise<ExecutionWorker> {
  const { startWorker } = await import('../../worker/index.js');
  const worker = await startWorker(
    compact({ ...session.server, ...pick(flags, ['concurrency']), ...options }),
  );
  session.defer(() => worker.stop(pick(flags, ['graceTime'])));
  return worker;
}

interface EndpointFlags {
  healthPort?: number;
  healthHost?: string;
  metricsPort?: number;
  metricsHost?: string;
}

export function addWorker(program: Command): void {
  addWorkerFlags(program.command('worker'))
    .description('run a worker until SIGINT or SIGTERM')
    .option('--health-port <port>', 'serve /healthz and /readyz on this port', port)
    .option('--health-host <host>', 'where to serve them (default: 127.0.0.1)')
    .option('--metrics-port <port>', 'serve Prometheus metrics at /metrics on this port', port)
    .option('--metrics-host <host>', 'where to serve them (default: 127.0.0.1)')
    .action(
      action(async (session, file: string, flags: WorkerFlags & EndpointFlags) => {
        const health = endpoint('health', flags.healthPort, flags.healthHost);
        const metrics = endpoint('metrics', flags.metricsPort, flags.metricsHost);
        const stopRequested = stopRequest(session.out);
        const handlers = await loadHandlers(file);
        const logger = await createLogger(session.out, flags);
        const worker = await runWorker(session, flags, { handlers, logger, health, metrics });
        const ready = {
          ...pick(worker.client, ['address', 'namespace', 'taskQueue']),
          handlers: handlers.map(nameOf).sort(),
          healthUrl: worker.healthUrl,
        };
        await session.out.item(ready, () =>
          fields({
            Temporal: `${ready.address}, namespace ${ready.namespace}`,
            'Task queue': ready.taskQueue,
            Handlers: ready.handlers.join(', '),
            Health: ready.healthUrl,
          }),
        );
        await Promise.race([stopRequested, worker.stopped]);
      }),
    );
}

function endpoint(name: string, port?: number, host?: string): { port: number; host?: string } | undefined {
  if (port !== undefined) return compact({ port, host });
  if (host !== undefined) throw misuse(`--${name}-host does nothing alone.`, `Add --${name}-port.`);
  return undefined;
}

interface DevFlags extends WorkerFlags {
  dir?: string;
  port?: number;
  uiPort?: number;
  dashboardPort?: number;
}

export function addDev(program: Command): void {
  addWorkerFlags(program.command('dev'))
    .description("run a local server, a worker, the dashboard and Temporal's Web UI")
    .option('--dir <folder>', "where the server's data is kept (default: .execution-units)")
    .option('--port <port>', "Temporal's port; 0 takes any free one (default: 7233)", port)
    .option('--ui-port <port>', "the Web UI's port (default: --port + 1000)", port)
    .option('--dashboard-port <port>', "the dashboard's port (default: --port + 1001)", port)
    .action(
      action(async (session, file: string, flags: DevFlags) => {
        const { out, server: given } = session;
        if (given.address !== undefined || (given.namespace ?? 'default') !== 'default') {
          const problem = 'dev starts a server of its own, with the namespace "default".';
          throw misuse(problem, 'Give --port, or use "execution-units worker" with another server.');
        }
        const stopRequested = stopRequest(out);
        const exported = await loadExports(file);
        const handlers = handlersAmong(exported, file);
        const logger = await createLogger(out, flags);

        const { startLocalServer } = await import('../../worker/index.js');
        const onProgress = (message: string): void => logger.info(message);
        const server = await startLocalServer({ ...pick(flags, ['dir', 'port', 'uiPort']), onProgress });
        session.defer(() => server.stop());
        const { address, uiUrl } = server;
        const worker = await runWorker(session, flags, { handlers, logger, address, namespace: 'default' });
        const { startDashboard } = await import('../../dashboard/index.js');
        const dashboard = await startDashboard({
          client: worker.client,
          port: flags.dashboardPort ?? portBeside(flags.port),
          temporalUiUrl: uiUrl,
          records: recordsAmong(exported),
          logger,
        });
        session.defer(() => dashboard.stop());

        const { taskQueue } = worker.client;
        const names = handlers.map(nameOf).sort();
        await out.item({ address, taskQueue, handlers: names, uiUrl, dashboardUrl: dashboard.url }, () =>
          fields({
            Temporal: address,
            'Task queue': taskQueue,
            Handlers: names.join(', '),
            Dashboard: dashboard.url,
            'Web UI': uiUrl,
          }),
        );
        await Promise.race([stopRequested, worker.stopped]);
      }),
    );
}

/** So that a second project needs only another `--port`. */
function portBeside(serverPort: number | undefined): number | undefined {
  if (serverPort === undefined) return undefined;
  return serverPort === 0 || serverPort + 1001 > 65_535 ? 0 : serverPort + 1001;
}
