import type { Duration } from './duration';
import type { RunOptions } from './options';
import type { JsonSchema } from './schema';
import type { Setting } from './settings';
import type { CheckedOptions } from './stored';
import type { StoredLimits } from './throttle';

export interface ChangeOptions {
  /** Who makes the change. @default the user and host of this process */
  by?: string;
}

export interface SetOptions extends ChangeOptions {
  /** Left out of `export`, and removed by `clearEnvironmentSpecific`. Kept from the last `set` if not given. */
  environmentSpecific?: boolean;
  /** Kept from the last `set` if not given. */
  description?: string;
}

export interface SettingRecord {
  key: string;
  value: unknown;
  description?: string;
  environmentSpecific: boolean;
  updatedBy: string;
  updatedAt: Date;
}

/** Values that an operator changes without a deploy. Any Reader can see them: keep secrets elsewhere. */
export interface Settings {
  get<Value>(setting: Setting<Value, unknown>, fallback?: Value): Promise<Value>;
  get<Value>(key: string, fallback: Value): Promise<Value>;
  /** A missing setting with no fallback is an error. */
  get(key: string): Promise<unknown>;
  set<Accepts>(
    setting: Setting<unknown, Accepts>,
    value: NoInfer<Accepts>,
    options?: SetOptions,
  ): Promise<void>;
  set(key: string, value: unknown, options?: SetOptions): Promise<void>;
  delete(setting: Setting | string, options?: ChangeOptions): Promise<void>;
  /** Sorted by key. */
  list(): Promise<SettingRecord[]>;
  /** Values by key, without the environment-specific ones. */
  export(): Promise<Record<string, unknown>>;
  /** Gives the keys that it deleted. */
  clearEnvironmentSpecific(options?: ChangeOptions): Promise<string[]>;
}

/** It beats the call, the definition and the handler's defaults. A limit keeps the handler's own `key`. */
export interface HandlerOverride extends Pick<
  RunOptions,
  'mode' | 'priority' | 'retry' | 'timeout' | 'heartbeatTimeout' | 'storeResult'
> {
  concurrency?: { limit: number };
  rateLimit?: { limit: number; per: Duration };
}

export interface HandlerRecord extends StoredLimits {
  name: string;
  kind: 'handler' | 'chain' | 'batch' | 'definition';
  /** Of a definition: the handler that it runs. */
  handler?: string;
  description?: string;
  inputSchema?: JsonSchema;
  /** Where a worker last registered it. */
  taskQueue?: string;
  /** Whether a worker that knows it has polled lately. */
  served: boolean;
  /** By its own switch, or by that for `'*'`. */
  paused: boolean;
  disabled: boolean;
  defaults: CheckedOptions & { finalizer?: { handler: string } };
  override?: HandlerOverride;
  /** The event types that it subscribes to. */
  on: string[];
}

export interface Switches {
  paused: boolean;
  disabled: boolean;
  override?: HandlerOverride;
}

/** `name` is a handler's name, or `'*'` for all. The switches for `'*'` stand beside each handler's own. */
export interface Handlers {
  /** Sorted by name. The limits shown are those in force. */
  list(): Promise<HandlerRecord[]>;
  /** What is set under exactly this name. */
  switches(name: string): Promise<Switches>;
  /** Keeps units and their retries waiting, with no attempts spent. */
  pause(name: string, options?: ChangeOptions): Promise<void>;
  resume(name: string, options?: ChangeOptions): Promise<void>;
  /** Ends units as `skipped`. */
  disable(name: string, options?: ChangeOptions): Promise<void>;
  enable(name: string, options?: ChangeOptions): Promise<void>;
  /** Replaces the override. `null` or `{}` removes it. */
  override(name: string, override: HandlerOverride | null, options?: ChangeOptions): Promise<void>;
  /** Ends the handler's subscriptions, until a worker registers them again. */
  unsubscribe(name: string, options?: ChangeOptions): Promise<void>;
}
