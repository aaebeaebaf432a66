import { sleep, upsertMemo, upsertSearchAttributes, workflowInfo } from '@temporalio/workflow';
import { type UnitAttributes, unitAttributes, unitFacts, type UnitMemo } from '../src/indexing';
import { boundJournal, MEMO_LOG_BYTES } from '../src/journal';
import { sameJson } from '../src/objects';
import type { PendingStatus } from '../src/status';
import type { StoredOptions } from '../src/stored';
import type { UnitState } from './state';

const PROGRESS_INTERVAL = 1000;

/** Keeps the search attributes and the memo true. Each write is a history event, so only changes are written. */
export class Display {
  private isProgressQueued = false;

  constructor(private readonly state: UnitState) {}

  showStatus(status: PendingStatus, options: StoredOptions): void {
    const { identity, createdAt } = this.state;
    this.showAttributes(unitAttributes(identity, status));
    const continued = workflowInfo().continuedFromExecutionRunId === undefined ? {} : { createdAt };
    const facts = { ...unitFacts(identity, options), ...continued };
    this.showMemo({ unit: Object.keys(facts).length > 0 ? facts : undefined });
  }

  showAttributes(attributes: UnitAttributes): void {
    const current = workflowInfo().typedSearchAttributes;
    const changes = keywordPairs(attributes).filter(({ key, value }) => current.get(key) !== value);
    if (changes.length > 0) upsertSearchAttributes(changes);
  }

  /** A field that is `undefined` is removed. */
  showMemo(memo: UnitMemo): void {
    const current = workflowInfo().memo ?? {};
    const changes = Object.entries(memo).filter(
      ([key, value]) => !sameJson(value, current[key] ?? undefined),
    );
    if (changes.length > 0) upsertMemo(Object.fromEntries(changes));
  }

  /** While no activity is pending, the memo is where a reader finds the attempts so far. */
  showWait(phase: string | undefined): void {
    const { attempts, journal } = this.state.job;
    const { finalizers, ...shown } = boundJournal(journal, MEMO_LOG_BYTES);
    this.showMemo({ phase, tally: attempts > 0 ? { attempts, journal: shown } : undefined });
  }

  /** At once after a quiet spell, and then once a second. */
  showProgress(): void {
    if (this.isProgressQueued || sameJson(this.state.progress, workflowInfo().memo?.progress)) return;
    this.showMemo({ progress: this.state.progress });
    this.isProgressQueued = true;
    void sleep(PROGRESS_INTERVAL).then(() => {
      this.isProgressQueued = false;
      this.showProgress();
    });
  }
}

export function keywordPairs(
  attributes: UnitAttributes,
): { key: { name: string; type: 'KEYWORD' }; value: string }[] {
  return Object.entries(attributes).map(([name, value]) => ({ key: { name, type: 'KEYWORD' }, value }));
}
