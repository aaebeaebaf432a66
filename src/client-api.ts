import type { BatchData, BatchOptions } from './batch';
import type { ChainData, ChainStep } from './chain';
import type { Duration, Instant } from './duration';
import type { EventData, UnitEvent } from './events';
import type { Handlers, Settings } from './operations-api';
import type { UnitOptions } from './options';
import type { HandlerStats, LogLine, Progress, UnitDetails, UnitFilter, UnitRecord } from './record';
import type { ExecutionResult } from './result';
import type { Schedules } from './schedules-api';
import type { FinalStatus } from './status';
import type { CallArguments, DataOf, Target } from './target';
import type { ExecutionUnit } from './unit';

/** These end only the wait, with a pending result. The unit goes on. */
export interface WaitOptions {
  waitTimeout?: Duration;
  signal?: AbortSignal;
}

/** A stored unit. */
export interface UnitHandle<Data = unknown> {
  readonly id: string;
  readonly name: string;
  readonly correlationId: string;
  /** Whether the submit found a unit that was already stored. */
  readonly duplicate: boolean;
  result(options?: WaitOptions): Promise<ExecutionResult<Data>>;
}

export interface SubmitReport {
  /** How many new units were stored. */
  accepted: number;
  duplicates: number;
  rejected: { index: number; error: Error }[];
}

export interface DefinitionOptions extends Omit<UnitOptions, 'referenceId' | 'parent'> {
  handler: Target;
}

export interface CleanupOptions {
  /** Only units that finished at least this long ago. */
  olderThan: Duration;
  /** @default every final status */
  status?: FinalStatus | readonly FinalStatus[];
  handler?: string;
  /** Count, and delete nothing. */
  dryRun?: boolean;
  /** Told the number deleted so far. */
  onProgress?: (deleted: number) => void;
}

export interface ListPage {
  units: UnitRecord[];
  /** Absent on the last page. */
  cursor?: string;
}

/** Submits, finds and steers units. It throws only for misuse, or when Temporal cannot be reached. */
export interface ExecutionClient {
  readonly address: string;
  readonly namespace: string;
  readonly taskQueue: string;
  readonly settings: Settings;
  readonly handlers: Handlers;
  readonly schedules: Schedules;

  /** Waits for a synchronous unit's end; gives a pending result once an asynchronous one is stored. */
  execute<T extends Target>(
    target: T,
    ...call: CallArguments<T, UnitOptions & WaitOptions>
  ): Promise<ExecutionResult<DataOf<T>>>;
  executeAsync<T extends Target>(
    target: T,
    ...call: CallArguments<T, UnitOptions>
  ): Promise<UnitHandle<DataOf<T>>>;
  /** Runs the units side by side. The map is by id, in input order. */
  executeAll<T extends Target>(
    units: Iterable<T>,
    sharedInput?: unknown,
  ): Promise<Map<string, ExecutionResult<DataOf<T>>>>;
  /** Stores units as they come, in flat memory. An item may be a function, so that a failed `build()` is reported. */
  submitAll(units: Iterable<Submission> | AsyncIterable<Submission>): Promise<SubmitReport>;
  chain<const Steps extends readonly ChainStep[]>(
    steps: Steps,
    options?: UnitOptions,
  ): Promise<UnitHandle<ChainData<Steps>>>;
  batch(handler: Target, options: BatchOptions & UnitOptions): Promise<UnitHandle<BatchData>>;
  publish(event: UnitEvent): Promise<UnitHandle<EventData>>;

  /** Exact, and needs no worker. */
  get(id: string): Promise<UnitDetails | undefined>;
  findByReferenceId(referenceId: string): Promise<UnitDetails | undefined>;
  result(id: string, options?: WaitOptions): Promise<ExecutionResult>;
  logs(id: string): Promise<LogLine[]>;
  /** Oldest first. It includes this client's last 1,000 submits, even where the index lags. */
  findByCorrelationId(correlationId: string): Promise<UnitRecord[]>;
  getRelatedUnits(unitOrCorrelationId: string | { readonly correlationId: string }): Promise<UnitRecord[]>;
  getChildUnits(id: string): Promise<UnitRecord[]>;
  /** Unfinished units first, then the latest to finish. It may lag. */
  list(filter?: UnitFilter): AsyncIterable<UnitRecord>;
  /** One page of `list`. A page may be short and still have a cursor. */
  listPage(filter?: UnitFilter, page?: { size?: number; cursor?: string }): Promise<ListPage>;
  count(filter?: UnitFilter): Promise<number>;
  progress(correlationId: string): Promise<Progress>;
  stats(filter?: UnitFilter): Promise<HandlerStats[]>;

  /** Lets a running attempt finish, and starts no other until `release`. */
  hold(id: string): Promise<void>;
  release(id: string, moreInput?: unknown): Promise<void>;
  /** Sets when the next attempt may start. */
  reschedule(id: string, when: Instant): Promise<void>;
  /** Does nothing to a unit that has finished. */
  cancel(id: string): Promise<void>;
  /** Runs a finished unit again, under the same id. With `ifStatus`, one in another status is a conflict. */
  rerun(id: string, options?: { ifStatus?: FinalStatus | readonly FinalStatus[] }): Promise<UnitHandle>;

  /** Stores a handler and options under a name, to execute by. `null` deletes the definition. */
  define(name: string, options: DefinitionOptions | null): Promise<void>;
  /** Deletes finished units, which frees their reference ids. */
  cleanup(options: CleanupOptions): Promise<{ deleted: number }>;
  /** Closes what `connect` opened. A connection that was passed in stays open. */
  close(): Promise<void>;
}

export type Submission = Target | (() => ExecutionUnit);
