import { ifGiven, rejectUnknownOptions } from './checks';
import { invalidOption } from './errors';
import { checkName } from './identity';
import type { Json } from './json';
import { checkLength } from './limits';
import { compact } from './objects';
import { RUN_OPTIONS, type UnitOptions } from './options';
import type { StoredOptions, UnitTemplate } from './stored';
import { storedOptions, unlessEmpty } from './template';
import { encodeValue } from './values';

export interface UnitEvent {
  type: string;
  /** An event is published once per type and id. Without one, every call is a new event. */
  id?: string;
  /** Each subscriber's input. */
  data?: unknown;
  correlationId?: string;
}

/** The data of an event's own unit. */
export interface EventData {
  subscribers: number;
  message: string;
}

export interface SubscriptionOptions extends Omit<UnitOptions, 'referenceId' | 'correlationId' | 'parent'> {
  type: string;
  /** Subscribers with an order run one after another, lowest first. The others start at once. */
  order?: number;
}

export type Subscription = string | SubscriptionOptions;

export interface StoredSubscription {
  type: string;
  order?: number;
  label?: string;
  input?: Json;
  options?: StoredOptions;
}

export function checkSubscriptions(on: Subscription | readonly Subscription[] = []): StoredSubscription[] {
  const subscriptions = [on]
    .flat()
    .map((given) => checkSubscription(typeof given === 'string' ? { type: given } : given));
  const repeated = subscriptions.find(
    ({ type }, index) => subscriptions.findIndex((s) => s.type === type) < index,
  );
  if (repeated) throw invalidOption('on', 'each event type once', repeated.type);
  return subscriptions;
}

function checkSubscription(subscription: SubscriptionOptions): StoredSubscription {
  rejectUnknownOptions(subscription, [...RUN_OPTIONS, 'name', 'type', 'order'], 'a subscription');
  const { order } = subscription;
  if (order !== undefined && !Number.isFinite(order)) throw invalidOption('on.order', 'a number', order);
  return compact({
    type: checkName(subscription.type, 'on.type'),
    order,
    label: ifGiven(subscription.name, (name) => checkLength(name, 'on.name')),
    input: encodeValue(subscription.payload, 'on.payload'),
    options: unlessEmpty(storedOptions(subscription)),
  });
}

/** An event is a unit whose children are its subscribers. */
export function eventTemplate(event: UnitEvent): UnitTemplate {
  rejectUnknownOptions(event, ['type', 'id', 'data', 'correlationId'], 'an event');
  const type = checkName(event.type, 'type');
  return compact<UnitTemplate>({
    handler: `event:${type}`,
    input: encodeValue(event.data, 'data'),
    // Escaped, so that type "a:b" with id "c" is not type "a" with id "b:c".
    referenceId: ifGiven(event.id, (id) => `event:${encodeURIComponent(type)}:${checkLength(id, 'id')}`),
    correlationId: ifGiven(event.correlationId, (id) => checkLength(id, 'correlationId')),
    options: { mode: 'asynchronous' },
    plan: { kind: 'event', type },
  });
}
