import { hash } from 'node:crypto';
import { preview } from '../../src/errors';
import type { Json } from '../../src/json';
import { typeTag } from '../../src/objects';
import type { Columns } from './columns';
import { Cell, Members, Numeral, type Raw, Refusal, unreadable } from './raw';
import { checkCell } from './scalars';

/** This is the one thing that an import remembers of every row. */
const MAX_REFERENCES = 5_000_000;

/** Takes each row's reference id, and notices two rows that share one. */
export class References {
  private readonly seen = new Map<string, string>();

  constructor(
    private readonly columns: Columns,
    private readonly prefix = '',
  ) {}

  /** A field gives its converted value, so that `1,000` and `1000` are one reference id. */
  read(raw: Raw, input: unknown): string {
    const path = this.columns.referencePath();
    const value = path
      ? path.reduce<unknown>((at, { name }) => (at as Record<string, unknown> | undefined)?.[name], input)
      : this.written(raw);
    const text = typeTag(value) === 'Date' ? (value as Date).toISOString() : value;
    if (text == null || text === '') throw new Refusal('It is empty, and a reference id is required.');
    if (typeof text !== 'string' && typeof text !== 'number' && typeof text !== 'bigint') {
      throw new Refusal(`A reference id cannot be ${preview(text)}.`);
    }
    return `${this.prefix}${text}`;
  }

  /** A second row with the same reference id would not run, so it may only say the same as the first. */
  claim(referenceId: string, input: Json | undefined, row: number): void {
    const key = digest(referenceId);
    const content = digest(input);
    const [firstRow, firstContent] = this.seen.get(key)?.split(' ') ?? [];
    if (firstRow === undefined) this.seen.set(key, `${row} ${content}`);
    else if (firstContent !== content) {
      throw new Refusal(
        `Row ${firstRow} has the same reference id, ${preview(referenceId)}, with other values.`,
      );
    }
    if (this.seen.size > MAX_REFERENCES) {
      throw unreadable(`The file has more than the limit of ${MAX_REFERENCES} reference ids.`, 'Split it.');
    }
  }

  private written(raw: Raw): unknown {
    const value =
      raw instanceof Members ? raw.entries.find(([name]) => this.columns.isReference(name))?.[1] : null;
    if (value instanceof Cell) checkCell(value.text, false);
    return value instanceof Cell || value instanceof Numeral ? value.text : value;
  }
}

function digest(value: Json | undefined): string {
  return hash('sha1', JSON.stringify([value]), 'base64');
}
