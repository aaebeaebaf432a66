import { appendFileSync, readFileSync } from 'node:fs';
import type { UnitStatus } from '../../client';

/** A child unit that an accepted unit must have exactly one of. */
export interface Debt {
  key: string;
  /** After a failure, `success` allows the child, as for a chain's early steps, and `success only` forbids it. */
  after: 'any end' | 'success' | 'success only';
}

/** A submit call returned, or an outbox transaction committed. */
export interface Accepted {
  type: 'accepted';
  /** Names a piece of work, whichever unit does it. A child's key is its parent's, a slash and more. */
  key: string;
  unitId: string;
  expected: UnitStatus;
  owes: Debt[];
}

/** A handler was called. */
export interface Started {
  type: 'started';
  key: string;
  unitId: string;
  attempt: number;
  idempotencyKey: string;
  pid: number;
  at: number;
  /** The earliest moment at which Temporal could give this attempt up. */
  safeUntil: number;
  /** Absent for an inline handler, whose lost attempts are not counted. */
  maxAttempts?: number;
  concurrency?: { group: string; limit: number };
  rate?: { group: string; limit: number; per: number };
}

/** What Temporal says of a unit once the run is over. */
export interface Found {
  type: 'found';
  key: string | undefined;
  unitId: string;
  status: UnitStatus;
  attempts: number;
  /** The attempts whose answer Temporal did not get. */
  timedOut: number[];
}

export type Entry =
  | Accepted
  | Started
  | Found
  | { type: 'returned'; unitId: string; attempt: number; pid: number; at: number; ok: boolean }
  | { type: 'awaited'; unitId: string; status: UnitStatus }
  | { type: 'exited'; pid: number; at: number; killed: boolean };

/** A file of JSON lines that all processes append to. An entry is one write, so it outlives a SIGKILL. */
export class Ledger {
  constructor(readonly file: string) {
    appendFileSync(file, '');
  }

  add(entry: Entry): void {
    appendFileSync(this.file, `${JSON.stringify(entry)}\n`);
  }

  read(): Entry[] {
    const wholeLines = readFileSync(this.file, 'utf8').split('\n').slice(0, -1);
    return wholeLines.map((line) => JSON.parse(line) as Entry);
  }
}

export function ofType<Type extends Entry['type']>(entries: readonly Entry[], type: Type) {
  return entries.filter((entry): entry is Extract<Entry, { type: Type }> => entry.type === type);
}
