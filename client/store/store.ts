import type { Json } from '../../src/json';

export interface Entry {
  value: Json;
  by: string;
  /** Milliseconds since 1970, by the server's clock. */
  at: number;
}

/** A change with no value deletes its key. */
export interface Change {
  key: string;
  value?: Json;
}

/** A small map that every process keeps a whole copy of. */
export interface Store {
  readonly entries: ReadonlyMap<string, Entry>;
  /** How many writes the copy reflects. */
  readonly revision: number;
  /** When this process last wrote, by its own clock. */
  readonly writtenAt: number;
  /** Brings the copy up to date with every write that has returned, anywhere. */
  sync(): Promise<void>;
  /** Makes sure that the copy is under 2 s old, as a rule with no round trip. */
  refresh(): Promise<void>;
  /** Applies the changes together, and brings the copy up to date. */
  write(changes: readonly Change[], by: string): Promise<void>;
  /** Brings the copy up to date, and keeps it so until the client closes. */
  follow(onChange?: () => void): Promise<void>;
}

export interface Stores {
  /** Handlers, subscriptions, definitions, switches and overrides. */
  control: Store;
  settings: Store;
}

export function applyChanges(
  entries: Map<string, Entry>,
  changes: readonly Change[],
  by: string,
  at: number,
): void {
  for (const { key, value } of changes) {
    if (value === undefined) entries.delete(key);
    else entries.set(key, { value, by, at });
  }
}
