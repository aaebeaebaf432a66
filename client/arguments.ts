// What a unit was asked to do, read back from its history.

import { ExecutionUnitsError } from '../src/errors';
import { behaviourOf } from '../src/indexing';
import type { Json } from '../src/json';
import { isPlainObject } from '../src/objects';
import { SIGNALS } from '../src/protocol';
import { steer, type Steering } from '../src/steering';
import { FORMAT_VERSION, type UnitSettings, type UnitTemplate } from '../src/stored';
import type { Gateway } from './gateway';
import type { HistoryEvent } from './wire';

export interface UnitArguments {
  /** With the input that releases have added. */
  unit: UnitTemplate;
  settings: UnitSettings;
  /** Holds, releases and reschedules that no worker has seen yet. */
  unseen: Steering[];
}

const STEERING_SIGNALS: readonly unknown[] = [SIGNALS.hold, SIGNALS.release, SIGNALS.reschedule];

export async function readArguments(
  gateway: Gateway,
  id: string,
  events: readonly HistoryEvent[],
  describedAt = Infinity,
): Promise<UnitArguments> {
  const started = events[0]?.workflowExecutionStartedEventAttributes;
  const [input, given] = await gateway.converter.decode(started?.input);
  const settings = (isPlainObject(given) ? given : { v: FORMAT_VERSION }) as unknown as UnitSettings;
  let unit: UnitTemplate = {
    handler: started?.workflowType?.name ?? '',
    input: input as Json,
    ...behaviourOf(settings),
  };
  const checkpoint = settings.checkpoint as { inputLeftBehind?: boolean; plan?: unknown } | undefined;
  if (checkpoint?.inputLeftBehind) {
    const firstRun = await gateway.history(
      { workflowId: id, runId: started?.firstExecutionRunId ?? undefined },
      { limit: 1 },
    );
    unit.input = firstRun && (await readArguments(gateway, id, firstRun.slice(0, 1))).unit.input;
  }

  // The attributes were read at event `describedAt`, so they show nothing that a later task has seen.
  const lastTask = events.findLast(
    (event) => event.workflowTaskCompletedEventAttributes && Number(event.eventId) <= describedAt,
  );
  const seenUpTo = Number(lastTask?.workflowTaskCompletedEventAttributes?.startedEventId ?? 0);
  const unseen: Steering[] = [];
  // Once a unit has children, a release's input is for one of them.
  let hasChildren = checkpoint?.plan !== undefined;
  for (const event of events) {
    hasChildren ||= Boolean(event.startChildWorkflowExecutionInitiatedEventAttributes);
    const { signalName, input: payloads } = event.workflowExecutionSignaledEventAttributes ?? {};
    if (!signalName || !STEERING_SIGNALS.includes(signalName)) continue;
    const [argument] = (await gateway.converter.decode(payloads)) as [Json?];
    const steering = { name: signalName, argument };
    if (!hasChildren) unit = { ...unit, input: obeyed(unit, steering).input };
    if (Number(event.eventId) > seenUpTo) unseen.push(steering);
  }
  return { unit, settings, unseen };
}

/** The workflow ignores a signal whose argument is wrong, and so does its reader. */
export function obeyed(unit: UnitTemplate, steering: Steering): UnitTemplate {
  try {
    return steer(unit, steering);
  } catch (error) {
    if (error instanceof ExecutionUnitsError) return unit;
    throw error;
  }
}
