import { DefaultLogger, type LogEntry, makeTelemetryFilterString, Runtime } from '@temporalio/worker';
import type { Level, Logger } from 'pino';
import { checkInteger, checkText, rejectUnknownOptions } from '../src/checks';
import { ExecutionUnitsError } from '../src/errors';
import { hostAndPort } from '../src/host';

export interface MetricsOptions {
  port: number;
  /** @default '127.0.0.1' */
  host?: string;
}

/** The library reports these itself, with the unit's id. */
const REPORTED_BY_US = new Set(['Activity failed', 'Workflow failed']);

/** The one warning of the SDK's core that needs a person: a unit is stuck on this worker. */
const FAILED_TASK = 'Failing workflow task';

let installed: { metricsAddress: string | undefined } | undefined;

/** The SDK's own default would hook the process's signals, which are the host's business. */
export function ensureRuntime(logger: Logger, metrics: MetricsOptions | undefined): void {
  const metricsAddress = metrics && addressOf(metrics);
  if (!installed && !isInstalledByHost()) {
    install(logger, metricsAddress);
    installed = { metricsAddress };
  }
  if (metricsAddress !== undefined && metricsAddress !== installed?.metricsAddress) {
    throw new ExecutionUnitsError(
      'SETUP',
      "Metrics belong to Temporal's Runtime, and this process already has one.",
      {
        hint: 'Give "metrics" to the first worker of the process, or set them in your own Runtime.install().',
      },
    );
  }
}

function isInstalledByHost(): boolean {
  return (Runtime as { _instance?: unknown })._instance !== undefined;
}

function addressOf(metrics: MetricsOptions): string {
  rejectUnknownOptions(metrics, ['port', 'host'], 'metrics');
  return hostAndPort(
    checkText(metrics.host ?? '127.0.0.1', 'metrics.host'),
    checkInteger(metrics.port, 'metrics.port', 1, 65_535),
  );
}

function install(logger: Logger, bindAddress: string | undefined): void {
  const forward = ({ level, message, meta }: LogEntry): void => {
    const { error, ...fields } = (meta ?? {}) as Record<string, unknown>;
    const isNoise = fields.sdkComponent === 'core' && level === 'WARN' && !message.includes(FAILED_TASK);
    if (!isNoise && !REPORTED_BY_US.has(message))
      logger[level.toLowerCase() as Level]({ ...fields, err: error }, message);
  };
  try {
    Runtime.install({
      shutdownSignals: [],
      logger: new DefaultLogger('WARN', forward),
      telemetryOptions: {
        logging: { filter: makeTelemetryFilterString({ core: 'WARN', other: 'ERROR' }), forward: {} },
        metrics: bindAddress === undefined ? undefined : { prometheus: { bindAddress } },
      },
    });
  } catch (cause) {
    if (bindAddress === undefined) throw cause;
    throw new ExecutionUnitsError(
      'SETUP',
      `Metrics cannot be served on ${bindAddress}: ${(cause as Error).message}.`,
      {
        hint: 'Choose a free port, and an IP address of this machine.',
        cause,
      },
    );
  }
}
