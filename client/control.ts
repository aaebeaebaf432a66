import { hostname, userInfo } from 'node:os';
import { ifGiven } from '../src/checks';
import type { StoredSubscription } from '../src/events';
import type { Json } from '../src/json';
import { checkLength } from '../src/limits';
import { mergeOptions } from '../src/options';
import type { JsonSchema } from '../src/schema';
import type { StoredOptions, UnitTemplate } from '../src/stored';
import { unlessEmpty } from '../src/template';
import type { StoredLimits } from '../src/throttle';
import type { Change, Store } from './store/store';

export const ALL_HANDLERS = '*';

/** What a worker says of a handler, chain or batch as it starts. */
export interface Registration {
  kind: 'handler' | 'chain' | 'batch';
  taskQueue: string;
  /** Fingerprints of the latest workers that know it. Each worker's identity ends in its own. */
  rosters: string[];
  inputSchema?: JsonSchema;
  defaults?: StoredOptions;
  inline?: boolean;
  limits?: StoredLimits;
  subscriptions?: StoredSubscription[];
}

export interface StoredOverride {
  options?: StoredOptions;
  limits?: StoredLimits;
}

/** The control store's keys are `<section>/<name>`. Each switch has its own, so that changes never collide. */
interface Sections {
  handler: Registration;
  definition: UnitTemplate;
  override: StoredOverride;
  /** `false` stays behind after a resume, and tells workers to let the waiting units go. */
  paused: boolean;
  disabled: boolean;
}

/** A typed view of the control store's copy. */
export class Control {
  constructor(readonly store: Store) {}

  get<Section extends keyof Sections>(section: Section, name: string): Sections[Section] | undefined {
    return this.store.entries.get(`${section}/${name}`)?.value as Sections[Section] | undefined;
  }

  /** Sorted by name. */
  all<Section extends keyof Sections>(section: Section): [name: string, value: Sections[Section]][] {
    return [...this.store.entries]
      .filter(([key]) => key.startsWith(`${section}/`))
      .sort(([a], [b]) => (a < b ? -1 : 1))
      .map(([key, { value }]) => [key.slice(section.length + 1), value as unknown as Sections[Section]]);
  }

  /** The switch that is on for a handler, if one is: that for all handlers, or its own. */
  switchedBy(section: 'paused' | 'disabled', name: string): string | undefined {
    return [ALL_HANDLERS, name].find((scope) => this.get(section, scope));
  }

  /** A unit's workflow type may be a definition's name or its handler's. This gives all that mean the same. */
  namesFor(type: string): string[] {
    const handler = this.get('definition', type)?.handler ?? type;
    const definitions = this.all('definition').filter(([, definition]) => definition.handler === handler);
    return [...new Set([type, handler, ...definitions.map(([name]) => name)])];
  }

  overrideFor(name: string): StoredOptions | undefined {
    return unlessEmpty(
      mergeOptions(this.get('override', ALL_HANDLERS)?.options, this.get('override', name)?.options),
    );
  }

  limitsFor(name: string, declared: StoredLimits = {}): StoredLimits {
    const override = { ...this.get('override', ALL_HANDLERS)?.limits, ...this.get('override', name)?.limits };
    const limits = { ...declared };
    if (override.concurrency) limits.concurrency = { ...declared.concurrency, ...override.concurrency };
    if (override.rateLimit) limits.rateLimit = { ...declared.rateLimit, ...override.rateLimit };
    return limits;
  }
}

/** A value of `undefined` deletes the entry. */
export function controlChange<Section extends keyof Sections>(
  section: Section,
  name: string,
  value: Sections[Section] | undefined,
): Change {
  return { key: `${section}/${name}`, value: value as Json | undefined };
}

/** Who makes a change: the one named, else the user and host of this process. */
export function author(by?: string): string {
  return ifGiven(by, (name) => checkLength(name, 'by')) ?? `${userName()}@${hostname()}`;
}

function userName(): string {
  try {
    return userInfo().username;
  } catch {
    // A container may run under an id that has no name.
    return 'unknown';
  }
}
