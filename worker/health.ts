import { once } from 'node:events';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import type { State } from '@temporalio/worker';
import type { Gateway } from '../client/gateway';
import { checkInteger, checkText, rejectUnknownOptions } from '../src/checks';
import { ExecutionUnitsError, PermissionError } from '../src/errors';
import { hostAndPort } from '../src/host';

export interface HealthOptions {
  /** 0 takes any free port. */
  port: number;
  /** Probes from outside a container need `0.0.0.0`. @default '127.0.0.1' */
  host?: string;
}

export interface HealthServer {
  url: string;
  stop(): Promise<void>;
}

type Answer = [status: number, text: string];

const OK: Answer = [200, 'ok'];
const PING_TIMEOUT_MS = 2000;

export function checkHealthOptions(options: HealthOptions): Required<HealthOptions> {
  rejectUnknownOptions(options, ['port', 'host'], 'health');
  return {
    port: checkInteger(options.port, 'health.port', 0, 65_535),
    host: checkText(options.host ?? '127.0.0.1', 'health.host'),
  };
}

/** Serves `/healthz` (should the process be kept?) and `/readyz` (is it taking work?). */
export async function serveHealth(
  { port, host }: Required<HealthOptions>,
  gateway: Gateway,
  stateOfWorker: () => State,
): Promise<HealthServer> {
  // Probes that arrive together share one call, so that they cannot multiply into load on Temporal.
  let pinging: Promise<Answer> | undefined;
  const ping = (): Promise<Answer> => (pinging ??= askTemporal(gateway).finally(() => (pinging = undefined)));

  async function answer(method: string | undefined, path: string | undefined): Promise<Answer> {
    if (path !== '/healthz' && path !== '/readyz') return [404, 'try /healthz or /readyz'];
    if (method !== 'GET' && method !== 'HEAD') return [405, 'use GET'];
    // Liveness ignores Temporal: restarting workers would not end an outage, and would cut attempts short.
    if (path === '/healthz') return OK;
    const state = stateOfWorker();
    return state === 'RUNNING' ? ping() : [503, state === 'INITIALIZED' ? 'starting' : 'stopping'];
  }

  const server = createServer(({ method, url }, response) => {
    void answer(method, url?.split('?')[0]).then(([status, text]) => {
      response.writeHead(status, { 'content-type': 'text/plain', 'cache-control': 'no-store' });
      response.end(`${text}\n`);
    });
  });
  try {
    await once(server.listen(port, host), 'listening');
  } catch (cause) {
    const { code } = cause as NodeJS.ErrnoException;
    const problem = `The health endpoints cannot listen on ${host}:${port} (${code ?? 'unknown cause'}).`;
    throw new ExecutionUnitsError('SETUP', problem, {
      hint: 'Give a free port as "health.port", and an address of this machine as "health.host".',
      cause,
    });
  }

  return {
    url: `http://${hostAndPort(host, (server.address() as AddressInfo).port)}`,
    async stop() {
      server.close().closeAllConnections();
      await once(server, 'close');
    },
  };
}

/** Reads the namespace, which takes a server, its database and credentials that still hold. */
async function askTemporal(gateway: Gateway): Promise<Answer> {
  const request = { namespace: gateway.namespace };
  const signal = AbortSignal.timeout(PING_TIMEOUT_MS);
  try {
    await gateway.call('read', ({ workflowService }) => workflowService.describeNamespace(request), {
      signal,
    });
    return OK;
  } catch (error) {
    return [
      503,
      error instanceof PermissionError ? 'Temporal refuses the credentials' : 'Temporal does not answer',
    ];
  }
}
