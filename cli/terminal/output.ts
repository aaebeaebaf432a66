import { once } from 'node:events';
import { toJson } from './json';
import { figure, type Line, printable, renderLine, shorten, type Span, styled, widthOf } from './text';

const ERASE_LINE = '\r\x1b[2K';
const BAR_WIDTH = 24;
const REDRAW_INTERVAL = 100;

/** All that the command writes. Results go to stdout; notes, errors and progress go to stderr. */
export class Output {
  private barDrawnAt: number | undefined;

  constructor(readonly json: boolean) {}

  /** How wide a table may be. Nothing is cut for a file or a pipe. */
  get width(): number {
    return terminalWidth(process.stdout);
  }

  /** Prints `data` for a program, or its view for a person. */
  result(data: unknown, view: () => readonly Line[]): void {
    this.write(process.stdout, this.json ? toJson(data, 2).split('\n') : view());
  }

  /** A result that is a list. A person is told `ifEmpty` in place of an empty view. */
  list<Row>(
    rows: readonly Row[],
    view: (rows: readonly Row[], width: number) => Line[],
    ifEmpty: string,
  ): void {
    this.result(rows, () => (rows.length === 0 ? [ifEmpty] : view(rows, this.width)));
  }

  /** The result of a command that changes something, and has one sentence to say. */
  done(data: unknown, sentence: string): void {
    this.result(data, () => [sentence]);
  }

  /** One of a stream of results: a line of JSON, or its view. It waits for a slow reader. */
  async item(data: unknown, view?: () => readonly Line[]): Promise<void> {
    this.write(process.stdout, this.json || !view ? [toJson(data)] : view());
    if (process.stdout.writableNeedDrain) await once(process.stdout, 'drain');
  }

  note(...lines: Line[]): void {
    this.write(process.stderr, lines);
  }

  warn(text: string): void {
    this.note(this.json ? toJson({ note: text }) : [styled('yellow', 'note: '), text]);
  }

  /** Draws a bar, in a terminal only. Whatever is written next takes its place. */
  progress(label: string, done: number, total?: number): void {
    if (!isTerminal(process.stderr)) return;
    if (done !== total && Date.now() - (this.barDrawnAt ?? 0) < REDRAW_INTERVAL) return;
    this.barDrawnAt = Date.now();
    const figures = total === undefined ? figure(done) : `${figure(done)}/${figure(total)}`;
    const spans = total ? bar(done / total) : [];
    // A line that wraps cannot be erased.
    const room = terminalWidth(process.stderr) - 1 - spans.reduce((sum, span) => sum + widthOf(span), 0);
    const line = [...(room > 0 ? spans : []), shorten(`${figures} ${printable(label)}`, Math.max(room, 1))];
    process.stderr.write(ERASE_LINE + renderLine(line, hasColour(process.stderr)));
  }

  endProgress(): void {
    if (this.barDrawnAt !== undefined) process.stderr.write(ERASE_LINE);
    this.barDrawnAt = undefined;
  }

  private write(stream: NodeJS.WriteStream, lines: readonly Line[]): void {
    this.endProgress();
    const colour = hasColour(stream);
    stream.write(lines.map((line) => `${renderLine(line, colour)}\n`).join(''));
  }
}

function bar(share: number): Span[] {
  const bounded = Math.min(share, 1);
  const filled = Math.floor(bounded * BAR_WIDTH);
  const percent = `${Math.floor(bounded * 100)}%`.padStart(5);
  return [styled('cyan', '█'.repeat(filled)), styled('dim', '░'.repeat(BAR_WIDTH - filled)), `${percent}  `];
}

export function isTerminal(stream: NodeJS.WriteStream): boolean {
  return stream.isTTY && process.env.TERM !== 'dumb';
}

function terminalWidth(stream: NodeJS.WriteStream): number {
  return (stream.isTTY && stream.columns) || Infinity;
}

function hasColour(stream: NodeJS.WriteStream): boolean {
  return stream.isTTY && stream.hasColors();
}
