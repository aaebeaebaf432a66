// What a file holds, before the handler's schema gives it types.

import { ExecutionUnitsError } from '../../src/errors';
import { MAX_VALUE_BYTES } from '../../src/limits';

/** In characters. A row may be larger than the input made from it, which has its own limit. */
export const MAX_ROW_LENGTH = 4 * MAX_VALUE_BYTES;

/** A table's cell. Unlike a string of JSON it has no type yet, and an empty one is no value. */
export class Cell {
  constructor(readonly text: string) {}
}

/** A number of JSON, with the digits as written. */
export class Numeral {
  constructor(readonly text: string) {}
}

/** A table's row or an object of JSON. It is a list, so that a repeated name can be noticed. */
export class Members {
  constructor(readonly entries: readonly (readonly [name: string, value: Raw])[]) {}
}

export type Raw = Cell | Numeral | Members | Raw[] | string | boolean | null;

export interface Place {
  /** As a spreadsheet or an editor counts. In a JSON array, the item's number from 1. */
  row: number;
  /** Given where it is not the row. */
  line?: number;
}

/** A row, or why it cannot be read. */
export type RawRow = Place & ({ raw: Raw } | { fault: string; column?: string });

/** One value cannot be read. The rest of the file may still be. */
export class Refusal extends Error {
  /** `column` is for a fault that is found before the row has been taken apart. */
  constructor(
    message: string,
    readonly column?: string,
  ) {
    super(message);
  }
}

/** The file as a whole cannot be read. */
export function unreadable(problem: string, hint: string): ExecutionUnitsError {
  return new ExecutionUnitsError('INVALID_VALUE', problem, { hint });
}

/** What the import assumed or passed over, to be told to the user: the first note on each topic. */
export class Notes {
  private readonly byTopic = new Map<string, string>();

  add(topic: string, note: string): void {
    // A file can have any number of keys that no field matches.
    if (this.byTopic.size === 100) this.byTopic.set('more', 'There are more notes than can be shown.');
    if (this.byTopic.size < 100 && !this.byTopic.has(topic)) this.byTopic.set(topic, note);
  }

  clear(): void {
    this.byTopic.clear();
  }

  all(): string[] {
    return [...this.byTopic.values()];
  }
}
