import { temporal } from '@temporalio/proto';
import { RESERVED_PREFIX } from '../src/identity';
import type { Registration } from './control';
import type { Gateway } from './gateway';
import type { ClientInternals } from './internals';
import { toMilliseconds } from './wire';

/** A worker's poll lasts a minute; Temporal goes on listing a worker that died for five. */
const SILENCE = 75_000;

/** The identities of the workers that have polled a task queue lately. */
export async function workersOf(gateway: Gateway, name: string): Promise<string[]> {
  const taskQueueType = temporal.api.enums.v1.TaskQueueType.TASK_QUEUE_TYPE_WORKFLOW;
  const request = { namespace: gateway.namespace, taskQueue: { name }, taskQueueType };
  const { pollers } = await gateway.call('read', ({ workflowService }) =>
    workflowService.describeTaskQueue(request),
  );
  const live = pollers.filter(
    ({ lastAccessTime }) => Date.now() - (toMilliseconds(lastAccessTime) ?? 0) < SILENCE,
  );
  return live.map(({ identity }) => identity ?? '');
}

/** Whether one of `workers`, which poll its queue, knows a handler. */
export function isServed({ rosters }: Registration, workers: readonly string[]): boolean {
  return rosters.some((roster) => workers.some((identity) => identity.endsWith(`#${roster}`)));
}

/** Every worker with a subscriber polls this queue too, so that no one service must be up to deliver an event. */
export const EVENTS_QUEUE = `${RESERVED_PREFIX}events`;

/** The queue for an event's own unit. Any worker can run that, and a publisher may have none. */
export async function eventQueue(client: ClientInternals, type: string): Promise<string> {
  const { control, gateway, taskQueue } = client;
  if (client.workerConnection) return taskQueue;
  const hasSubscriber = (): boolean =>
    control
      .all('handler')
      .some(([, { subscriptions }]) => subscriptions?.some((subscription) => subscription.type === type));
  if (!hasSubscriber()) await control.store.sync();
  if (hasSubscriber()) return EVENTS_QUEUE;

  const others = control.all('handler').map(([, registration]) => registration.taskQueue);
  for (const candidate of new Set([taskQueue, ...others])) {
    if ((await workersOf(gateway, candidate)).length > 0) return candidate;
  }
  return taskQueue;
}
