import { once } from 'node:events';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { checkInteger, checkText, rejectUnknownOptions } from '../src/checks';
import { ExecutionUnitsError, invalidOption } from '../src/errors';
import { hostAndPort } from '../src/host';
import { createApp, DASHBOARD_OPTIONS, type DashboardOptions } from './app';
import { toListener } from './mount';
import { isLoopback } from './origins';

const DEFAULT_PORT = 8234;
const STOP_GRACE_MS = 2000;

export interface StartOptions extends DashboardOptions {
  /** 0 means any free port. @default 8234 */
  port?: number;
  /** Anything but loopback needs `auth`. @default '127.0.0.1' */
  host?: string;
}

export interface RunningDashboard {
  /** Such as `http://127.0.0.1:8234`. */
  url: string;
  /** Gives requests in flight two seconds to end. The client stays open. */
  stop: () => Promise<void>;
}

/** Serves the dashboard and its HTTP API on a port of its own. */
export async function startDashboard(options: StartOptions): Promise<RunningDashboard> {
  rejectUnknownOptions(options, [...DASHBOARD_OPTIONS, 'port', 'host'], 'startDashboard');
  const port = checkInteger(options.port ?? DEFAULT_PORT, 'port', 0, 65_535);
  const host = checkText(options.host ?? '127.0.0.1', 'host');
  if (options.auth === undefined && !isLoopback(host)) {
    throw invalidOption(
      'host',
      'a loopback address, or set "auth": without it every visitor is an Admin',
      host,
    );
  }

  const server = createServer(toListener(createApp(options)));
  await once(server.listen(port, host), 'listening').catch((cause: unknown) => {
    const reason =
      (cause as NodeJS.ErrnoException).code === 'EADDRINUSE' ? 'it is in use' : (cause as Error).message;
    throw new ExecutionUnitsError(
      'SETUP',
      `The dashboard cannot listen on port ${port} of ${host}: ${reason}.`,
      {
        hint: 'Choose another port, or 0 for any free one.',
        cause,
      },
    );
  });

  const shownHost = host === '0.0.0.0' || host === '::' ? 'localhost' : host;
  return {
    url: `http://${hostAndPort(shownHost, (server.address() as AddressInfo).port)}`,
    async stop() {
      const deadline = setTimeout(() => server.closeAllConnections(), STOP_GRACE_MS);
      await new Promise((resolve) => server.close(resolve));
      clearTimeout(deadline);
    },
  };
}
