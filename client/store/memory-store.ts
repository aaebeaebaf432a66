import { applyChanges, type Change, type Entry, type Store } from './store';

/** A store within one process, for tests that have no server, or one that skips time. */
export class MemoryStore implements Store {
  readonly entries = new Map<string, Entry>();
  readonly writtenAt = 0;
  revision = 0;
  private readonly listeners: (() => void)[] = [];

  sync(): Promise<void> {
    return Promise.resolve();
  }

  refresh(): Promise<void> {
    return Promise.resolve();
  }

  write(changes: readonly Change[], by: string): Promise<void> {
    applyChanges(this.entries, changes, by, Date.now());
    this.revision++;
    for (const listener of this.listeners) listener();
    return Promise.resolve();
  }

  follow(onChange?: () => void): Promise<void> {
    if (onChange) this.listeners.push(onChange);
    return Promise.resolve();
  }
}
