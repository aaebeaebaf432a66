import { checkBoolean, checkInteger, ifGiven, rejectUnknownOptions } from './checks';
import { invalidOption, ValidationError } from './errors';
import type { ExecutionHandler } from './handler';
import { checkName } from './identity';
import type { Json } from './json';
import { compact } from './objects';
import { RUN_OPTIONS, type RunOptions } from './options';
import { defineProcess } from './process';
import type { BatchPlan } from './stored';
import type { Process, Target } from './target';
import { toTemplate } from './template';
import { encodeValue } from './values';

/** The input of a batch's handler. */
export interface Chunk<Item = unknown, Payload = unknown> {
  items: Item[];
  /** Counted from 1. */
  chunkNumber: number;
  /** Unknown while a source has more pages. */
  totalChunks?: number;
  payload: Payload;
}

/** The input of a batch's source. The first request has no cursor. */
export interface PageRequest<Cursor = unknown, Payload = unknown> {
  cursor?: Cursor;
  limit: number;
  payload: Payload;
}

/** What a source returns. A page with no cursor is the last. */
export interface Page<Item = unknown, Cursor = unknown> {
  items: Item[];
  cursor?: Cursor | null;
}

export interface BatchData {
  items: number;
  chunks: number;
  failedChunks: number;
}

export interface BatchOptions {
  /** Up to 1 MiB of them. For more, use `source`. */
  items?: Iterable<unknown>;
  /** A handler from a `PageRequest` to a `Page`. */
  source?: ExecutionHandler | string;
  /** @default 200 */
  chunkSize?: number;
  /** How many chunks may be under way at once, up to 500. @default 10 */
  concurrency?: number;
  /** Start no more chunks once one has failed. */
  stopOnFailure?: boolean;
}

export interface BatchDefinition extends BatchOptions, RunOptions {
  name: string;
  handler: Target;
}

export const BATCH_OPTIONS = ['items', 'source', 'chunkSize', 'concurrency', 'stopOnFailure'] as const;

/** A batch with a name. With neither `items` nor `source`, its input is the array of items. */
export function defineBatch(definition: BatchDefinition): Process<BatchData> {
  rejectUnknownOptions(definition, [...RUN_OPTIONS, ...BATCH_OPTIONS, 'name', 'handler'], 'defineBatch');
  return defineProcess(
    checkName(definition.name, 'name'),
    batchPlan(definition.handler, definition),
    definition,
  );
}

export function batchPlan(handler: Target, options: BatchOptions): BatchPlan {
  const { items, source, chunkSize = 200, concurrency = 10, stopOnFailure = false } = options;
  if (items !== undefined && source !== undefined) {
    throw new ValidationError('INVALID_OPTION', 'A batch cannot have both "items" and "source".', {
      hint: 'Give one of them.',
      path: 'source',
    });
  }
  // Every chunk is a unit of its own, so none can take a built unit's reference id.
  const { referenceId, ...chunk } = toTemplate(handler);
  return compact<BatchPlan>({
    kind: 'batch',
    chunk,
    items: ifGiven(items, encodeItems),
    source: ifGiven(source, toTemplate),
    chunkSize: checkInteger(chunkSize, 'chunkSize', 1),
    concurrency: checkInteger(concurrency, 'concurrency', 1, 500),
    stopOnFailure: checkBoolean(stopOnFailure, 'stopOnFailure'),
  });
}

function encodeItems(items: unknown): Json[] {
  if (typeof items !== 'object' || items === null || !(Symbol.iterator in items)) {
    throw invalidOption('items', 'an array', items);
  }
  const all = Array.from(items as Iterable<unknown>);
  return encodeValue(all, 'items', 'Give the batch a "source" that reads them page by page.') as Json[];
}
