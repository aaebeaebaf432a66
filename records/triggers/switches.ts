import type { Logger } from 'pino';

/** The client's settings, a handler's, or a test's. */
export interface SwitchSource {
  get(key: string, fallback: undefined): unknown;
}

interface Switchable {
  name: string;
  table: string;
  active: boolean;
}

export const switchKeys = {
  /** `table` may be `'*'`. */
  enabled: (table: string): string => (table === '*' ? 'triggers.enabled' : `triggers.${table}.enabled`),
  active: (trigger: string): string => `trigger.${trigger}.active`,
  order: (trigger: string): string => `trigger.${trigger}.order`,
};

/** The keys of all switches, with the type of each. */
export function switchTypes(
  triggers: readonly Switchable[],
  tables: readonly string[] = triggers.map(({ table }) => table),
): Map<string, 'boolean' | 'number'> {
  return new Map([
    ...['*', ...tables].map((table) => [switchKeys.enabled(table), 'boolean'] as const),
    ...triggers.map(({ name }) => [switchKeys.active(name), 'boolean'] as const),
    ...triggers.map(({ name }) => [switchKeys.order(name), 'number'] as const),
  ]);
}

/** What operators have set for triggers, at one moment. */
export class Switches {
  constructor(private readonly values: ReadonlyMap<string, unknown> = new Map()) {}

  static async read(
    settings: SwitchSource,
    triggers: readonly Switchable[],
    logger?: Logger,
    tables?: readonly string[],
  ): Promise<Switches> {
    const values = new Map<string, unknown>();
    for (const [key, type] of switchTypes(triggers, tables)) {
      const value = await settings.get(key, undefined);
      if (typeof value === type && !Number.isNaN(value)) values.set(key, value);
      else if (value !== undefined)
        logger?.warn({ key, value }, `The setting is ignored: it must be a ${type}`);
    }
    return new Switches(values);
  }

  enabled(table: string): boolean {
    return this.values.get(switchKeys.enabled(table)) !== false;
  }

  active({ name, active }: Switchable): boolean {
    return (this.values.get(switchKeys.active(name)) as boolean | undefined) ?? active;
  }

  order({ name, order }: { name: string; order: number }): number {
    return (this.values.get(switchKeys.order(name)) as number | undefined) ?? order;
  }

  allows(trigger: Switchable): boolean {
    return this.enabled('*') && this.enabled(trigger.table) && this.active(trigger);
  }

  sorted<Trigger extends { name: string; order: number }>(triggers: readonly Trigger[]): Trigger[] {
    return triggers.toSorted((a, b) => this.order(a) - this.order(b));
  }
}

/** Reads the switches for each unit of work, but lets none fail or wait long because Temporal is down. */
export function lastKnownSwitches(
  settings: SwitchSource | undefined,
  triggers: readonly Switchable[],
  logger: Logger,
): () => Promise<Switches> {
  let known = new Switches();
  let reachable = true;
  let retrying: Promise<void> | undefined;

  async function refresh(source: SwitchSource): Promise<void> {
    try {
      known = await Switches.read(source, triggers, logger);
      reachable = true;
    } catch (err) {
      if (reachable)
        logger.warn({ err }, 'The switches of the triggers cannot be read; using the last known');
      reachable = false;
    }
  }

  return async () => {
    if (!settings || triggers.length === 0) return known;
    if (reachable) await refresh(settings);
    else retrying ??= refresh(settings).finally(() => (retrying = undefined));
    return known;
  };
}
