import { type NativeConnection, type State, Worker, type WorkerOptions } from '@temporalio/worker';
import type { Host } from '../activities/host';
import { createServices } from '../activities/services';
import { unitActivity } from '../activities/unit-activity';
import { EVENTS_QUEUE } from '../client/pollers';
import { describeHandler } from '../src/handler';
import { RESERVED_PREFIX } from '../src/identity';
import { FAILURE_CONVERTER } from './bundle';
import { rosterOf } from './catalogue';

export interface SdkWorkerOptions {
  connection: NativeConnection;
  /** The workflow bundle. */
  code: string;
  concurrency: number;
  /** Whether to deliver events for publishers that have no worker, should a handler here subscribe to any. */
  deliversEvents: boolean;
}

/** The SDK's workers behind one of ours, run and stopped together. */
export interface SdkWorkers {
  /** Settles once all have stopped. A fatal error in one stops the others. */
  ended: Promise<void>;
  state(): State;
  shutdown(): void;
}

export async function runSdkWorkers(host: Host, options: SdkWorkerOptions): Promise<SdkWorkers> {
  const subscribes = [...host.handlers.values()].some(
    (handler) => describeHandler(handler).subscriptions.length > 0,
  );
  const forUnits = unitWorkerOptions(host, options);
  const wanted = subscribes && options.deliversEvents ? [forUnits, eventWorkerOptions(forUnits)] : [forUnits];
  const created = await Promise.allSettled(wanted.map((settings) => Worker.create(settings)));
  const workers = created.flatMap((outcome) => (outcome.status === 'fulfilled' ? [outcome.value] : []));
  const shutdown = (): void => {
    for (const worker of workers) if (worker.getState() === 'RUNNING') worker.shutdown();
  };
  // Only a worker that has run lets go of its connection.
  const runs = Promise.allSettled(workers.map((worker) => worker.run().finally(shutdown)));
  const ended = runs.then((outcomes) => {
    for (const outcome of [...created, ...outcomes]) if (outcome.status === 'rejected') throw outcome.reason;
  });
  if (workers.length < wanted.length) {
    shutdown();
    await ended;
  }
  return { ended, shutdown, state: () => workers[0]?.getState() ?? 'FAILED' };
}

function unitWorkerOptions(host: Host, { connection, code, concurrency }: SdkWorkerOptions): WorkerOptions {
  const { gateway, taskQueue } = host.internals;
  const services = Object.entries(createServices(host)).map(([name, service]): [string, unknown] => [
    `${RESERVED_PREFIX}${name}`,
    service,
  ]);
  return {
    connection,
    namespace: gateway.namespace,
    taskQueue,
    identity: `${gateway.identity}#${rosterOf(host)}`,
    workflowBundle: { code },
    // `default` takes every name that is not a service's, so that an unknown handler is ours to report.
    activities: { ...Object.fromEntries(services), default: unitActivity(host) },
    dataConverter: gateway.codec && {
      payloadCodecs: [gateway.codec],
      failureConverterPath: FAILURE_CONVERTER,
    },
    maxConcurrentActivityTaskExecutions: concurrency,
    // The workflows' own services need room beside the inline handlers.
    maxConcurrentLocalActivityExecutions: Math.max(concurrency, 4),
    maxHeartbeatThrottleInterval: '2s',
    // `stop` keeps the grace time itself, since it may differ from call to call.
    shutdownGraceTime: '24d',
  };
}

function eventWorkerOptions(forUnits: WorkerOptions): WorkerOptions {
  return {
    ...forUnits,
    taskQueue: EVENTS_QUEUE,
    enableNonLocalActivities: false,
    maxCachedWorkflows: 200,
    maxConcurrentWorkflowTaskPolls: 4,
    // The SDK refuses two workers on one queue and one connection, unless their builds differ.
    workerDeploymentOptions: {
      useWorkerVersioning: false,
      version: { deploymentName: 'execution-units', buildId: forUnits.taskQueue },
    },
  };
}
