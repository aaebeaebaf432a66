// A workflow cannot read the worker's handlers or its cache, so the worker checks them before each attempt.

import { isServed, workersOf } from '../client/pollers';
import { RESERVED_PREFIX, sha256Hex } from '../src/identity';
import { describeHandler } from '../src/handler';
import { compact, sameJson } from '../src/objects';
import { effectiveOptions } from '../src/options';
import type { AttemptCall, Configuration, Directive } from '../src/protocol';
import type { StoredOptions } from '../src/stored';
import { unlessEmpty } from '../src/template';
import type { Host } from './host';

const MAX_NAMES_LISTED = 100;

/** The task queue in which the units of one queue wait while `scope` is paused. */
export function waitingRoom(taskQueue: string, scope: string): string {
  return `${RESERVED_PREFIX}paused:${sha256Hex(JSON.stringify([taskQueue, scope])).slice(0, 32)}`;
}

/** Gives what the workflow must do before the handler can be called, if anything. */
export async function consult(host: Host, name: string, call: AttemptCall): Promise<Directive | undefined> {
  const { control, gateway, stores, taskQueue } = host.internals;
  for (const store of ['control', 'settings'] as const) {
    // A throw here would spend an attempt, so in an outage the copy has to do.
    if ((call.revisions?.[store] ?? 0) > stores[store].revision)
      await Promise.allSettled([stores[store].sync()]);
  }
  const isKnown = call.role === 'plan' || host.handlers.has(name);
  const definition =
    isKnown || call.insist ? undefined : (host.processes.get(name) ?? control.get('definition', name));
  if (definition && (definition.plan ?? definition.handler !== name)) return { kind: 'define', definition };

  // First, so that a unit that is skipped or waits has its handler's priority and mode.
  const configuration = isKnown && !call.insist ? correction(host, name, call) : undefined;
  if (configuration) return { kind: 'configure', configuration };
  if (control.switchedBy('disabled', name)) return { kind: 'disabled' };
  const pausedBy = control.switchedBy('paused', name);
  if (pausedBy) return { kind: 'paused', room: waitingRoom(taskQueue, pausedBy) };
  if (isKnown) return undefined;
  const known = [...host.handlers.keys(), ...host.processes.keys()].sort();
  const more = known.length - MAX_NAMES_LISTED;
  const registration = control.get('handler', name);
  return {
    kind: 'unknown',
    known: more > 0 ? [...known.slice(0, MAX_NAMES_LISTED), `and ${more} more`] : known,
    servedByAnother:
      registration?.taskQueue === taskQueue &&
      isServed(registration, await workersOf(gateway, taskQueue).catch(() => [])),
  };
}

function correction(host: Host, name: string, call: AttemptCall): Configuration | undefined {
  const handler = call.role === 'plan' ? undefined : host.handlers.get(name);
  const facts = handler && describeHandler(handler);
  const actual = compact({
    defaults: facts ? unlessEmpty(facts.defaults) : call.defaults,
    override: host.internals.control.overrideFor(name),
    inline: (call.inline && facts?.inline) || undefined,
  });
  // The unit has reached a worker that knows it, so its queue no longer matters.
  const inForce = (configuration: Configuration): StoredOptions => ({
    ...effectiveOptions({ ...configuration, options: call.options }),
    taskQueue: undefined,
  });
  if (actual.inline !== call.inline) return actual;
  const hasLayers = actual.defaults ?? actual.override ?? call.defaults ?? call.override;
  return hasLayers && !sameJson(inForce(actual), inForce(call)) ? actual : undefined;
}
