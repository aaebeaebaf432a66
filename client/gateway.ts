import { randomUUID } from 'node:crypto';
import { hostname } from 'node:os';
import { setTimeout as sleep } from 'node:timers/promises';
import type { ConnectionLike } from '@temporalio/client';
import type { PayloadCodec } from '@temporalio/common';
import type { Logger } from 'pino';
import { ExecutionUnitsError } from '../src/errors';
import { isPossibleId } from '../src/identity';
import { explain, GrpcCode, hasCode, isInterruption, type Role, unlessMissing } from './grpc-errors';
import { Converter, type Description, type HistoryEvent, nextPage, type RunRef } from './wire';

export interface GatewayOptions {
  connection: ConnectionLike;
  address: string;
  namespace: string;
  logger: Logger;
  codec: PayloadCodec | undefined;
  /** The size of the largest reply that the connection takes. */
  largestReply: number;
}

export interface CallOptions {
  /** For the error, should Temporal not answer. */
  unitId?: string;
  signal?: AbortSignal;
  timeout?: number;
  /** Another connection to the same server. */
  via?: ConnectionLike;
}

const CALL_TIMEOUT = 10_000;
/** A page of history may be many megabytes. An outage shows in the call before, which finds the run. */
const HISTORY_CALL = { timeout: 60_000 };
/** How long a call is repeated: while Temporal is away, and while it asks callers to slow down. */
const PATIENCE = { outage: 4000, overload: 60_000 };

/**
 * The one door to Temporal. It uses the raw service, because the SDK's client hides what units need: request
 * ids, the reply to a duplicate start, and a deadline on a wait.
 */
export class Gateway {
  readonly address: string;
  readonly namespace: string;
  readonly logger: Logger;
  readonly codec: PayloadCodec | undefined;
  readonly converter: Converter;
  readonly identity = `${process.pid}@${hostname()}`;
  /** A worker's native connection cannot abort a call, and an open call keeps the process alive. */
  readonly longPollTimeout: number;
  private readonly connection: ConnectionLike;
  private readonly openCalls = new Set<AbortController>();
  private readonly largestReply: number;
  private closed = false;

  constructor(options: GatewayOptions) {
    this.address = options.address;
    this.namespace = options.namespace;
    this.logger = options.logger;
    this.codec = options.codec;
    this.converter = new Converter(options.codec);
    this.connection = options.connection;
    this.largestReply = options.largestReply;
    this.longPollTimeout = isNativeConnection(options.connection) ? 3000 : CALL_TIMEOUT;
  }

  isClosed(): boolean {
    return this.closed;
  }

  /** Ends the calls under way, and refuses others. */
  close(): void {
    this.closed = true;
    for (const call of this.openCalls) call.abort(closedError());
  }

  /** The fields of a request that changes something. Its id makes it safe to repeat. */
  envelope(): { namespace: string; identity: string; requestId: string } {
    return { namespace: this.namespace, identity: this.identity, requestId: randomUUID() };
  }

  /** `send` may be repeated, so a request that changes anything must have an `envelope`. */
  async call<Reply>(
    role: Role,
    send: (connection: ConnectionLike) => Promise<Reply>,
    options: CallOptions = {},
  ): Promise<Reply> {
    let failingSince: number | undefined;
    for (let wait = 50; ; wait = Math.min(2 * wait, 1000)) {
      try {
        return await this.callOnce(send, options);
      } catch (error) {
        options.signal?.throwIfAborted();
        failingSince ??= Date.now();
        const isOverload = hasCode(error, GrpcCode.RESOURCE_EXHAUSTED);
        const patience = isOverload ? PATIENCE.overload : isInterruption(error) ? PATIENCE.outage : 0;
        if (Date.now() - failingSince >= patience) {
          throw explain(error, {
            address: this.address,
            namespace: this.namespace,
            role,
            unitId: options.unitId,
          });
        }
        await sleep(wait * (0.5 + Math.random()));
      }
    }
  }

  /** Gives `undefined` where the time ran out with nothing to tell. */
  async longPoll<Reply>(
    role: Role,
    send: (connection: ConnectionLike) => Promise<Reply>,
    options: CallOptions = {},
  ): Promise<Reply | undefined> {
    const sentAt = Date.now();
    const timeout = options.timeout ?? this.longPollTimeout;
    try {
      return await this.call(role, send, { ...options, timeout });
    } catch (error) {
      const { cause } = error as Error;
      if (
        !hasCode(cause, GrpcCode.DEADLINE_EXCEEDED, GrpcCode.CANCELLED) ||
        Date.now() - sentAt < timeout / 2
      )
        throw error;
      // A busy server may miss the deadline of an empty poll. One that is gone also fails this call.
      await this.call('read', ({ workflowService }) => workflowService.getSystemInfo({}), {
        ...options,
        timeout: 5000,
      });
      return undefined;
    }
  }

  describe(run: RunRef): Promise<Description | undefined> {
    if (!isPossibleId(run.workflowId)) return Promise.resolve(undefined);
    const request = { namespace: this.namespace, execution: run };
    return unlessMissing(
      this.call('read', ({ workflowService }) => workflowService.describeWorkflowExecution(request)),
    );
  }

  /** A run's events so far; with `limit`, at least that many of its first. `bytes` is its size, where known. */
  async history(
    run: RunRef,
    { limit = Infinity, bytes = 0 }: { limit?: number; bytes?: number } = {},
  ): Promise<HistoryEvent[] | undefined> {
    const maximumPageSize = bytes > this.largestReply ? 1 : Math.min(limit, 1000);
    const events: HistoryEvent[] = [];
    let nextPageToken: Uint8Array | undefined;
    do {
      const request = { namespace: this.namespace, execution: run, nextPageToken, maximumPageSize };
      const page = await unlessMissing(
        this.call(
          'read',
          ({ workflowService }) => workflowService.getWorkflowExecutionHistory(request),
          HISTORY_CALL,
        ),
      );
      if (!page) return undefined;
      events.push(...(page.history?.events ?? []));
      nextPageToken = nextPage(page);
    } while (nextPageToken && events.length < limit);
    return events;
  }

  private async callOnce<Reply>(
    send: (connection: ConnectionLike) => Promise<Reply>,
    { signal, timeout = CALL_TIMEOUT, via: connection = this.connection }: CallOptions,
  ): Promise<Reply> {
    if (this.closed) throw closedError();
    signal?.throwIfAborted();
    const call = new AbortController();
    const forward = (): void => call.abort(signal?.reason);
    // A connection that was passed in may go on retrying past its deadline.
    const overdue = setTimeout(() => call.abort(deadlineError()), timeout + 500);
    signal?.addEventListener('abort', forward);
    this.openCalls.add(call);
    try {
      return await new Promise<Reply>((resolve, reject) => {
        call.signal.addEventListener('abort', () => reject(call.signal.reason as Error));
        connection
          .withDeadline(Date.now() + timeout, () =>
            connection.withAbortSignal(call.signal, () => send(connection)),
          )
          .then(resolve, reject);
      });
    } finally {
      clearTimeout(overdue);
      signal?.removeEventListener('abort', forward);
      this.openCalls.delete(call);
    }
  }
}

/** Told by its shape, since the root entry must not load the worker's package. */
export function isNativeConnection(connection: object): boolean {
  return 'nativeClient' in connection;
}

function deadlineError(): Error {
  return Object.assign(new Error('The deadline passed.'), { code: GrpcCode.DEADLINE_EXCEEDED });
}

function closedError(): ExecutionUnitsError {
  return new ExecutionUnitsError('SETUP', 'This client is closed.', { hint: 'Make another with connect().' });
}
