import type { Catalogue } from '../activities/host';
import { author, type Control, controlChange, type Registration } from '../client/control';
import { invalidOption, ValidationError } from '../src/errors';
import { describeHandler, type ExecutionHandler, isHandler } from '../src/handler';
import { sha256Hex } from '../src/identity';
import { jsonBytes } from '../src/limits';
import { compact, sameJson, typeTag } from '../src/objects';
import { toJsonSchema } from '../src/schema';
import type { UnitTemplate } from '../src/stored';
import type { Process } from '../src/target';
import { carriedTemplate, unlessEmpty } from '../src/template';

/** Every process keeps a copy of all registrations. */
const MAX_SCHEMA_BYTES = 32 * 1024;
const ROSTERS_KEPT = 10;

export function buildCatalogue(served: readonly (ExecutionHandler | Process)[]): Catalogue {
  if (typeTag(served) !== 'Array') throw invalidOption('handlers', 'an array of handlers', served);
  const handlers = new Map<string, ExecutionHandler>();
  const processes = new Map<string, UnitTemplate>();
  [...new Set(served)].forEach((item, index) => {
    const template = carriedTemplate(item);
    const isProcess = template?.plan !== undefined && template.id === undefined;
    if (!isHandler(item) && !isProcess) {
      throw invalidOption(
        `handlers[${index}]`,
        'a handler (of a class, an instance), a chain or a batch',
        item,
      );
    }
    const name = isHandler(item) ? describeHandler(item).name : item.name;
    if (handlers.has(name) || processes.has(name)) {
      throw new ValidationError('INVALID_OPTION', `Two handlers have the name "${name}".`, {
        hint: 'Give each a name of its own.',
        path: `handlers[${index}]`,
      });
    }
    if (isHandler(item)) handlers.set(name, item);
    else if (template) processes.set(name, template);
  });
  return { handlers, processes };
}

/** A fingerprint of the names that a worker knows. It ends the worker's identity, which Temporal lists. */
export function rosterOf({ handlers, processes }: Catalogue): string {
  return sha256Hex(JSON.stringify([...handlers.keys(), ...processes.keys()].sort())).slice(0, 8);
}

/** Tells clients and other workers what this one serves. It writes only what has changed. */
export async function register(control: Control, catalogue: Catalogue, taskQueue: string): Promise<void> {
  const roster = rosterOf(catalogue);
  const declarations = [
    ...[...catalogue.handlers].map(([name, handler]) => ({ name, ...declarationOf(handler) })),
    ...[...catalogue.processes].map(([name, { plan, defaults }]) => ({
      name,
      kind: plan?.kind === 'batch' ? ('batch' as const) : ('chain' as const),
      defaults,
    })),
  ];
  const changes = declarations.flatMap(({ name, ...declaration }) => {
    const stored = control.get('handler', name);
    const earlier = stored?.rosters ?? [];
    const rosters = earlier.includes(roster) ? earlier : [...earlier, roster].slice(-ROSTERS_KEPT);
    const registration = compact<Registration>({ ...declaration, taskQueue, rosters });
    return sameJson(registration, stored) ? [] : [controlChange('handler', name, registration)];
  });
  if (changes.length > 0) await control.store.write(changes, author());
}

function declarationOf(handler: ExecutionHandler): Omit<Registration, 'taskQueue' | 'rosters'> {
  const { defaults, inline, limits, subscriptions } = describeHandler(handler);
  const inputSchema = handler.input && toJsonSchema(handler.input);
  return {
    kind: 'handler',
    inputSchema: jsonBytes(inputSchema) <= MAX_SCHEMA_BYTES ? inputSchema : undefined,
    defaults: unlessEmpty(defaults),
    inline: inline || undefined,
    limits: unlessEmpty(limits),
    subscriptions: unlessEmpty(subscriptions),
  };
}
