import type { Gateway } from '../client/gateway';
import { sendSignal } from '../client/signals';
import { NonRetryableError } from '../src/errors';
import { describeHandler, type ExecutionHandler } from '../src/handler';
import { RESERVED_PREFIX, sha256Hex } from '../src/identity';
import type { Json } from '../src/json';
import { type AttemptCall, type Gate, GATE_SIGNALS, type GateRule, type Ticket } from '../src/protocol';
import type { LimitKind } from '../src/throttle';
import { toUnitError } from '../src/unit-error';
import { parseInput } from './attempt';
import type { Host } from './host';

/** The rule in force for one of a handler's limits, if it has that limit. */
export function gateRule(
  { internals }: Host,
  handler: ExecutionHandler,
  kind: LimitKind,
): GateRule | undefined {
  const { name, limits: declared } = describeHandler(handler);
  const limits = internals.control.limitsFor(name, declared);
  const limit = limits[kind]?.limit;
  return limit === undefined
    ? undefined
    : { limit, cooldown: kind === 'rateLimit' ? (limits.rateLimit?.per ?? 0) : 0 };
}

/** The next gate whose permit the attempt lacks. A rate counts units, so a retry needs no permit of it. */
export async function closedGate(
  host: Host,
  handler: ExecutionHandler,
  input: Json | undefined,
  { permits }: AttemptCall,
  attempt: number,
): Promise<Gate | undefined> {
  const kinds: LimitKind[] = attempt === 1 ? ['concurrency', 'rateLimit'] : ['concurrency'];
  for (const kind of kinds) {
    const rule = gateRule(host, handler, kind);
    if (!rule || permits?.[kind]) continue;
    const limit = handler[kind];
    const parsed = limit?.key ? await parseInput(handler, input) : { value: undefined };
    // The attempt fails on such input without calling the handler.
    if (parsed.error) return undefined;
    const { name } = describeHandler(handler);
    const key = limit?.key ? keyOf(() => limit.key?.(parsed.value), `${kind}.key`) : '';
    const fingerprint = sha256Hex(JSON.stringify([host.internals.taskQueue, name, key])).slice(0, 32);
    return { ...rule, kind, handler: name, id: `${RESERVED_PREFIX}${kind}:${fingerprint}` };
  }
  return undefined;
}

function keyOf(compute: () => unknown, option: string): string {
  try {
    const key = compute();
    if (['string', 'number', 'bigint', 'boolean'].includes(typeof key)) return String(key);
    throw new TypeError(`It gave ${key === null ? 'null' : typeof key}, not text or a number.`);
  } catch (cause) {
    throw new NonRetryableError(`The function "${option}" failed: ${toUnitError(cause).message}`, { cause });
  }
}

/** Starts the rest of a rate's permit. Should this fail, the gate takes it back once the unit has ended. */
export async function spendRatePermit(gateway: Gateway, { permits, unit }: AttemptCall): Promise<void> {
  const permit = permits?.rateLimit;
  if (!permit) return;
  const ticket: Ticket = { unitId: unit.id, ticket: permit.ticket };
  await sendSignal(gateway, { workflowId: permit.gateId, name: GATE_SIGNALS.leave, args: [ticket] }).catch(
    (error: unknown) =>
      gateway.logger.warn({ err: error, unitId: unit.id }, 'A rate permit was not given back'),
  );
}
