import { setTimeout as sleep } from 'node:timers/promises';
import { RESERVED_PREFIX } from '../../src/identity';
import { checkSize, jsonBytes, MAX_MESSAGE_BYTES } from '../../src/limits';
import type { Gateway } from '../gateway';
import { unlessMissing } from '../grpc-errors';
import { isBuffering, nextPage, WorkflowExecutionStatus } from '../wire';
import { appendToLog, compactLog, emptyState, foldLog } from './log';
import { applyChanges, type Change, type Entry, type Store } from './store';

/** A copy that is not followed is refreshed in the background from the first age, and awaited from the second. */
const AGE = { stale: 1000, expired: 1800 };
const LONG_TAIL = { writes: 100, bytes: 512 * 1024 };

export class TemporalStore implements Store {
  writtenAt = 0;
  private readonly id: string;
  private state = emptyState();
  private seen: { runId: string; events: number; isOpen: boolean } | undefined;
  private syncedAt = -Infinity;
  private syncing: Promise<void> | undefined;
  private nextSync: Promise<void> | undefined;
  private compacting = false;
  private isFollowed = false;
  private onChange: (() => void) | undefined;

  constructor(
    private readonly gateway: Gateway,
    private readonly name: string,
  ) {
    this.id = `${RESERVED_PREFIX}${name}`;
  }

  get entries(): ReadonlyMap<string, Entry> {
    return this.state.entries;
  }

  get revision(): number {
    return this.state.revision;
  }

  /** A read under way may have begun before the write that the caller means, so callers share the next one. */
  sync(): Promise<void> {
    if (!this.syncing) {
      this.syncing = this.read().finally(() => (this.syncing = undefined));
      return this.syncing;
    }
    this.nextSync ??= Promise.allSettled([this.syncing]).then(() => {
      this.nextSync = undefined;
      return this.syncing ?? this.sync();
    });
    return this.nextSync;
  }

  async refresh(): Promise<void> {
    const age = performance.now() - this.syncedAt;
    if (this.isFollowed || age < AGE.stale) return;
    const reading = this.syncing ?? this.sync();
    // Should Temporal be away, the caller's own call says so.
    if (age < AGE.expired) void Promise.allSettled([reading]);
    else await reading;
  }

  async write(changes: readonly Change[], by: string): Promise<void> {
    await this.sync();
    const after = new Map(this.state.entries);
    applyChanges(after, changes, by, Date.now());
    if (jsonBytes([...after]) > jsonBytes([...this.state.entries])) {
      checkSize(
        [...after],
        `the ${this.name} store with this change`,
        MAX_MESSAGE_BYTES,
        'Delete what is no longer needed.',
      );
    }
    // Someone may have terminated the workflow. Its data then seeds the next.
    await appendToLog(this.gateway, this.id, { by, changes }, this.seen?.isOpen ? emptyState() : this.state);
    this.writtenAt = Date.now();
    await this.sync();
    await this.compactIfLong();
  }

  async follow(onChange?: () => void): Promise<void> {
    this.onChange = onChange;
    await this.ensureOpen();
    void this.keepFollowing();
  }

  private async ensureOpen(): Promise<string | undefined> {
    await this.sync();
    if (!this.seen?.isOpen) {
      await appendToLog(this.gateway, this.id, { by: this.gateway.identity, changes: [] }, this.state);
      await this.sync();
    }
    this.isFollowed = true;
    return this.seen?.runId;
  }

  private async keepFollowing(): Promise<void> {
    const { gateway } = this;
    while (!gateway.isClosed()) {
      try {
        await this.followRun(await this.ensureOpen());
      } catch (error) {
        if (gateway.isClosed()) return;
        if (this.isFollowed)
          gateway.logger.warn({ err: error }, `The ${this.name} store cannot be read; using the last copy`);
        this.isFollowed = false;
        await sleep(250, undefined, { ref: false });
      }
    }
  }

  /** A long poll of the history tells of each write at once, and costs nothing in between. */
  private async followRun(runId: string | undefined): Promise<void> {
    const { gateway } = this;
    const execution = { workflowId: this.id, runId };
    let nextPageToken: Uint8Array | undefined;
    do {
      const request = { namespace: gateway.namespace, execution, nextPageToken, waitNewEvent: true };
      const page = await unlessMissing(
        gateway.longPoll('read', ({ workflowService }) =>
          workflowService.getWorkflowExecutionHistory(request),
        ),
      );
      if (page?.history?.events?.length) await this.sync();
      nextPageToken = page && nextPage(page);
    } while (nextPageToken);
  }

  private async read(): Promise<void> {
    const startedAt = performance.now();
    let description = await this.gateway.describe({ workflowId: this.id });
    while (description && isBuffering(description)) {
      await sleep(20);
      description = await this.gateway.describe({ workflowId: this.id });
    }
    const { execution, historyLength, status } = description?.workflowExecutionInfo ?? {};
    const runId = execution?.runId;
    const isOpen = status === WorkflowExecutionStatus.WORKFLOW_EXECUTION_STATUS_RUNNING;
    const events = Number(historyLength ?? 0);
    if (runId && (runId !== this.seen?.runId || events !== this.seen.events)) {
      const history = await this.gateway.history({ workflowId: this.id, runId });
      if (history) this.state = await foldLog(history, this.gateway.converter);
      this.onChange?.();
    }
    this.seen = runId ? { runId, events, isOpen } : undefined;
    this.syncedAt = startedAt;
  }

  private async compactIfLong(): Promise<void> {
    const { writes, bytes } = this.state.tail;
    if (this.compacting || (writes < LONG_TAIL.writes && bytes < LONG_TAIL.bytes)) return;
    this.compacting = true;
    try {
      await compactLog(this.gateway, this.id);
    } catch (error) {
      // The write is stored either way, and the next one tries again.
      this.gateway.logger.debug({ err: error }, `The ${this.name} store was not compacted`);
    } finally {
      this.compacting = false;
    }
  }
}
