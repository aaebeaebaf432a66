import { sha256Hex } from '../src/identity';
import { emptyJournal } from '../src/journal';
import { isStoredObject, type Json, STORED_UNDEFINED } from '../src/json';
import { checkSize } from '../src/limits';
import { compact, sameJson } from '../src/objects';
import { effectiveOptions, mergeOptions } from '../src/options';
import type { UnitError } from '../src/result';
import type { BatchPlan, BatchResume, UnitTemplate } from '../src/stored';
import { Attempts } from './attempts';
import type { ChildReport, Children } from './children';
import { inheritedOptions, planPosition } from './plan';
import type { UnitRun } from './run';
import { ask } from './services';
import { childSpec } from './start-child';
import { blame, CANCELLED, type Ending, failed, type Job, refusalOf } from './state';

interface BatchPosition extends BatchResume {
  /** On a rerun: the chunks that are still to be tried again. */
  redo: number[];
  firstError?: UnitError;
  /** Why no more items can be read. */
  sourceEnding?: Ending;
}

interface StoredPage {
  items: Json[];
  cursor?: Json;
}

/** Their numbers are kept for a rerun, and so many failures are no accident. */
const MAX_FAILED_CHUNKS = 10_000;
const MAX_CURSOR_BYTES = 64 * 1024;

export class Batch {
  private readonly at: BatchPosition;
  /** The items being cut into chunks. A source's page is read again after a checkpoint. */
  private page: StoredPage | undefined;
  private readonly payload: Json | undefined;

  constructor(
    private readonly run: UnitRun,
    private readonly children: Children,
    private readonly plan: BatchPlan,
  ) {
    const { resume } = run.settings;
    const start: BatchResume = {
      kind: 'batch',
      chunks: 0,
      items: 0,
      itemsDone: 0,
      offset: 0,
      exhausted: false,
      failed: [],
    };
    const from = resume?.kind === 'batch' ? resume : start;
    this.at = planPosition<BatchPosition>(run, { ...from, failed: [], redo: [...from.failed] });
    const { input } = run.state.job.unit;
    const isInputItems = !plan.source && !plan.items;
    const items = isInputItems ? input : plan.items;
    this.payload = isInputItems ? undefined : input;
    if (Array.isArray(items)) this.page = { items };
    else if (!plan.source)
      this.at.sourceEnding = failed('InvalidInput', 'The input of this batch must be an array of items.');
  }

  async toEnd(): Promise<Ending> {
    const { at, run, children, plan } = this;
    this.showProgress();
    await children.follow({
      hasMore: () => (at.redo.length > 0 || !at.exhausted) && !this.isStopped(),
      // A page is read ahead. Waiting for each chunk's start would cap a batch at a dozen chunks a second.
      mayStart: () => run.isReady() && (this.needsPage() || children.awaited.length < plan.concurrency),
      startNext: () => (this.needsPage() ? this.readPage() : this.startChunk()),
      onEnd: (report) => this.onEnd(report),
    });

    const { redo, firstError, sourceEnding, ...position } = at;
    const data = { items: at.items, chunks: at.chunks, failedChunks: at.failed.length };
    const resume = { ...position, failed: [...at.failed, ...redo].sort((a, b) => a - b) };
    const isComplete = at.exhausted && resume.failed.length === 0;
    if (isComplete) return { status: 'succeeded', data };
    if (run.isCancelled()) return { ...CANCELLED, data, resume };
    const counts = `${at.failed.length} of ${at.chunks} chunks failed, and ${at.itemsDone} of ${at.items} items are done.`;
    const cause = sourceEnding?.error ?? firstError;
    const message = at.chunks === 0 && cause ? cause.message : `${counts} ${cause?.message ?? ''}`;
    return {
      ...failed(sourceEnding?.error?.type ?? 'ChunksFailed', message),
      data,
      resume,
    };
  }

  private isStopped(): boolean {
    const tolerated = this.plan.stopOnFailure ? 1 : MAX_FAILED_CHUNKS;
    return this.run.isCancelled() || this.at.sourceEnding !== undefined || this.at.failed.length >= tolerated;
  }

  private needsPage(): boolean {
    return !this.page && this.at.redo.length === 0;
  }

  private async readPage(): Promise<void> {
    const { at, run, plan } = this;
    const source: UnitTemplate = plan.source ?? { handler: '' };
    const job: Job = {
      unit: {
        ...source,
        input: storedObject({ cursor: at.cursor, limit: plan.chunkSize, payload: this.payload }),
        options: mergeOptions(inheritedOptions(run, run.options.mode), source.options),
      },
      taskQueue: effectiveOptions(source).taskQueue,
      attempts: 0,
      journal: emptyJournal(),
    };
    const ending = await new Attempts(run, job, sha256Hex(JSON.stringify([at.cursor])).slice(0, 16)).toEnd();
    // Keep what the worker corrected, so that it need not do so for every page.
    plan.source = { ...job.unit, input: undefined };
    try {
      if (ending.status === 'succeeded') {
        this.takePage(ending);
        return;
      }
      at.sourceEnding = {
        ...ending,
        error: blame('SourceFailed', `The source "${source.handler}"`, ending.status, ending.error),
      };
    } catch (thrown) {
      at.sourceEnding = { status: 'failed', error: refusalOf(thrown) };
    }
    run.state.job.journal = job.journal;
  }

  private takePage({ data, followUps }: Ending): void {
    const { at } = this;
    const { items, cursor: given } = isStoredObject(data) ? data : { items: undefined, cursor: undefined };
    const cursor = given === null || sameJson(given, STORED_UNDEFINED) ? undefined : given;
    checkSize(cursor, "the source's cursor", MAX_CURSOR_BYTES);
    if (!Array.isArray(items) || followUps) {
      at.sourceEnding = failed('SourceFailed', 'A source must return { items, cursor }, and spawn nothing.');
    } else if (cursor !== undefined && sameJson(cursor, at.cursor)) {
      at.sourceEnding = failed(
        'SourceFailed',
        'The source returned the cursor that it was given, so it would never end.',
      );
    } else {
      this.page = { items, cursor };
      this.turnPageIfUsed();
    }
  }

  private turnPageIfUsed(): void {
    const { at, page } = this;
    if (!page || at.offset < page.items.length) return;
    Object.assign(at, { cursor: page.cursor, offset: 0, exhausted: page.cursor === undefined });
    this.page = undefined;
  }

  private async startChunk(): Promise<void> {
    const { at, page, plan } = this;
    const again = at.redo.shift();
    if (again !== undefined) return this.redoChunk(again);
    if (!page) return;
    const left = page.items.length - at.offset;
    const totalChunks = page.cursor === undefined ? at.chunks + Math.ceil(left / plan.chunkSize) : undefined;
    const items = page.items.slice(at.offset, at.offset + plan.chunkSize);
    at.offset += items.length;
    this.turnPageIfUsed();
    if (items.length === 0) return;
    at.items += items.length;
    const chunkNumber = ++at.chunks;
    const input = storedObject({ items, chunkNumber, totalChunks, payload: this.payload });
    await this.launch(chunkNumber, input);
  }

  /** A failed chunk is run on its own stored items, since the source may give others by now. */
  private async redoChunk(number: number): Promise<void> {
    const stored = await ask('loadInput', this.run.childId(number));
    if (isStoredObject(stored?.input)) return this.launch(number, stored.input);
    this.onChunkFailed(number, {
      status: 'failed',
      error: { type: 'NotFound', message: 'It is no longer stored.' },
    });
  }

  private launch(number: number, input: Record<string, Json>): Promise<void> {
    const { run, plan } = this;
    const unit = { ...plan.chunk, input, label: `${plan.chunk.label ?? plan.chunk.handler} ${number}` };
    const spec = childSpec(run, unit, run.childId(number), inheritedOptions(run, run.options.mode));
    const size = Array.isArray(input.items) ? input.items.length : 0;
    return this.children.start(spec, { slot: number, size, ifFinished: run.ifChildFinished });
  }

  private onEnd(report: ChildReport): void {
    if (report.status === 'succeeded') this.at.itemsDone += report.child.size ?? 0;
    else this.onChunkFailed(report.child.slot, report);
    this.showProgress();
  }

  private onChunkFailed(number: number, { status, error }: Omit<ChildReport, 'child'>): void {
    this.at.failed.push(number);
    this.at.firstError ??= blame('ChunksFailed', `Chunk ${number}`, status, error);
  }

  private showProgress(): void {
    const { at, page, run } = this;
    const lastPageLeft = page && page.cursor === undefined ? page.items.length - at.offset : undefined;
    const left = at.exhausted ? 0 : lastPageLeft;
    run.state.progress = storedObject({
      done: at.itemsDone,
      total: left === undefined ? undefined : at.items + left,
    });
    run.display.showMemo({ phase: 'waiting for its chunks' });
    run.display.showProgress();
  }
}

function storedObject(fields: Record<string, Json | undefined>): Record<string, Json> {
  return compact(fields) as Record<string, Json>;
}
