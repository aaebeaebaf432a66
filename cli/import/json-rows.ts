import { parseJson } from './json-value';
import { MAX_ROW_LENGTH, type Place, type RawRow, Refusal, unreadable } from './raw';

/** Reads the items of one JSON array or, without `inArray`, values that follow each other, as in JSON Lines. */
export async function* jsonRows(text: AsyncIterable<string>, inArray: boolean): AsyncGenerator<RawRow> {
  const splitter = new Splitter(inArray);
  for await (const chunk of text) yield* splitter.feed(chunk).map(parseRow);
  yield* splitter.finish().map(parseRow);
}

interface Piece extends Place {
  text: string;
}

function parseRow({ text, ...place }: Piece): RawRow {
  try {
    return { ...place, raw: parseJson(text) };
  } catch (error) {
    if (!(error instanceof Refusal)) throw error;
    return { ...place, column: error.column, fault: error.message };
  }
}

/** Finds where each row ends, and leaves its grammar to the parser. So one broken row spoils no other. */
class Splitter {
  private state: 'before' | 'rows' | 'after';
  private within: 'code' | 'string' | 'escape' | 'line comment' | 'block comment' = 'code';
  private pieces: Piece[] = [];
  private current: Piece | undefined;
  private previous = '\n';
  private depth = 0;
  private line = 1;
  private count = 0;

  constructor(private readonly inArray: boolean) {
    this.state = inArray ? 'before' : 'rows';
  }

  feed(chunk: string): Piece[] {
    for (const character of chunk) {
      const closed = this.take(character);
      if (character === '\n') this.line += 1;
      // The slash that ends a comment cannot also begin one, nor the star that begins one end it.
      this.previous = closed ? ' ' : character;
    }
    if (this.current && this.current.text.length > MAX_ROW_LENGTH) {
      throw unreadable(
        `Row ${this.current.row} is longer than the limit of ${MAX_ROW_LENGTH} characters.`,
        'Check that its brackets are closed, and that the rows are not wrapped in an object.',
      );
    }
    return this.pieces.splice(0);
  }

  finish(): Piece[] {
    if ((this.inArray && this.state !== 'after') || this.within === 'block comment') {
      const place = this.current ? ` in row ${this.current.row}` : '';
      throw unreadable(
        `The JSON is not closed: the file ends${place} on line ${this.line}.`,
        'Check that the file is whole, and that its brackets and quotes are closed.',
      );
    }
    this.endRow();
    return this.pieces;
  }

  /** Says whether the character opened or closed a comment. */
  private take(character: string): boolean {
    const pair = this.previous + character;
    if (this.within === 'block comment') {
      if (pair === '*/') this.within = 'code';
      return pair === '*/';
    }
    // Neither a string nor a line comment goes on past its line.
    if (character === '\n') this.within = 'code';
    if (this.within === 'line comment') return false;
    if (this.within !== 'code') {
      if (this.within === 'escape') this.within = 'string';
      else if (character === '\\') this.within = 'escape';
      else if (character === '"') this.within = 'code';
      this.append(character);
      return false;
    }
    if (pair === '//' || pair === '/*') {
      this.within = pair === '//' ? 'line comment' : 'block comment';
      this.takeCode(' ');
      return true;
    }
    if (this.previous === '/') this.takeCode('/');
    if (character !== '/') this.takeCode(character);
    return false;
  }

  private takeCode(character: string): void {
    const isSpace = character.trim() === '';
    if (this.state !== 'rows') {
      if (this.state === 'before' && character === '[') this.state = 'rows';
      else if (!isSpace) {
        const hint = 'Put all rows in one array, or name the file .jsonl if each line is a row.';
        throw unreadable(`There is text outside the JSON array, on line ${this.line}.`, hint);
      }
      return;
    }
    if (this.depth === 0 && (character === ',' || character === (this.inArray ? ']' : '\n'))) {
      this.endRow();
      if (character === ']') this.state = 'after';
      return;
    }
    // A line that begins with a brace begins a row, even after one that was cut short.
    if (!this.inArray && this.previous === '\n' && character === '{') this.endRow();
    if (isSpace && !this.current) return;
    if (character === '"') this.within = 'string';
    if (character === '{' || character === '[') this.depth += 1;
    if (character === '}' || character === ']') this.depth = Math.max(0, this.depth - 1);
    this.append(character);
  }

  private append(character: string): void {
    this.current ??= this.inArray
      ? { row: ++this.count, line: this.line, text: '' }
      : { row: this.line, text: '' };
    this.current.text += character;
  }

  private endRow(): void {
    if (this.current) this.pieces.push(this.current);
    this.current = undefined;
    this.depth = 0;
  }
}
