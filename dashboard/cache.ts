const MAX_ENTRIES = 200;

/** A slow answer is kept longer, so that refreshing it takes at most a fifth of the time. */
const REST_FACTOR = 4;

interface Entry {
  value: Promise<unknown>;
  expiresAt: number;
}

/** Shares answers between callers, so that many tabs cost Temporal what one does. */
export class SharedAnswers {
  private readonly entries = new Map<string, Entry>();

  /** Callers that arrive while `load` runs wait for the same answer. A failure is not kept. */
  get<Value>(key: unknown, keepMs: number, load: () => Promise<Value>): Promise<Value> {
    const id = JSON.stringify(key);
    const startedAt = Date.now();
    const known = this.entries.get(id);
    if (known && known.expiresAt > startedAt) return known.value as Promise<Value>;

    const value = load();
    const entry = { value, expiresAt: Infinity };
    this.entries.delete(id);
    this.entries.set(id, entry);
    this.evict(startedAt);
    value.then(
      () => (entry.expiresAt = Date.now() + Math.max(keepMs, REST_FACTOR * (Date.now() - startedAt))),
      () => (entry.expiresAt = 0),
    );
    return value;
  }

  clear(): void {
    this.entries.clear();
  }

  private evict(now: number): void {
    for (const [id, { expiresAt }] of this.entries) {
      if (expiresAt <= now || this.entries.size > MAX_ENTRIES) this.entries.delete(id);
    }
  }
}
