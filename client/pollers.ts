import { temporal } from '@temporalio/proto';
import type { Registration } from './control';
import type { Gateway } from './gateway';
import type { ClientInternals } from './internals';
import { toMilliseconds } from './wire';

/** A worker's poll lasts a minute; Temporal goes on listing a worker that died for five. */
const SILENCE = 75_000;
const CHOICE_LIFETIME = 10_000;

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

const choices = new WeakMap<ClientInternals, Map<string, { taskQueue: string; until: number }>>();

/** Any worker can deliver an event, and a publisher may have none of its own. */
export async function eventQueue(client: ClientInternals, type: string): Promise<string> {
  if (client.workerConnection) return client.taskQueue;
  const chosen = choices.get(client) ?? new Map<string, { taskQueue: string; until: number }>();
  choices.set(client, chosen);
  const choice = chosen.get(type);
  if (choice && choice.until > Date.now()) return choice.taskQueue;

  await client.control.store.sync();
  const registered = client.control.all('handler').map(([, registration]) => registration);
  const subscribed = registered.filter(({ subscriptions }) =>
    subscriptions?.some((subscription) => subscription.type === type),
  );
  const queuesOf = (registrations: typeof registered): string[] =>
    registrations.map(({ taskQueue }) => taskQueue);
  for (const taskQueue of new Set([...queuesOf(subscribed), client.taskQueue, ...queuesOf(registered)])) {
    if ((await workersOf(client.gateway, taskQueue)).length === 0) continue;
    chosen.set(type, { taskQueue, until: Date.now() + CHOICE_LIFETIME });
    return taskQueue;
  }
  return subscribed[0]?.taskQueue ?? client.taskQueue;
}
