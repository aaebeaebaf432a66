import { pipeline } from 'node:stream';
import { CsvError, parse } from 'csv-parse';
import { preview } from '../../src/errors';
import { cleanCell, csvOptions, filledWidth, type Header } from './header';
import { Cell, MAX_ROW_LENGTH, Members, type Notes, type RawRow, unreadable } from './raw';
import { nameKey } from './shape';

const QUOTING_HINT = 'Put the whole cell in quotes, and write each quote inside it twice.';

/** Reads the rows below the header. */
export async function* tableRows(
  text: AsyncIterable<string>,
  header: Header,
  notes: Notes,
): AsyncGenerator<RawRow> {
  const headerKeys = new Set(header.names.filter(Boolean).map(nameKey));
  let row = 0;
  let possibleTotal: RawRow | undefined;
  for await (const record of records(text, header.delimiter)) {
    row += 1;
    const cells = record.map(cleanCell);
    if (row === header.row || filledWidth(cells) === 0) continue;
    if (possibleTotal) yield possibleTotal;
    possibleTotal = undefined;
    if (row < header.row) {
      const title = preview(cells.filter(Boolean).join(' '));
      if (!/^sep=/i.test(cells[0] ?? ''))
        notes.add(`title ${row}`, `Row ${row}, above the header, is left out: ${title}.`);
    } else if (repeatsHeader(cells, header)) {
      notes.add(
        'repeated header',
        `Row ${row} repeats the header, and is left out like any other that does.`,
      );
    } else if (reordersHeader(cells, headerKeys)) {
      throw unreadable(
        `Row ${row} repeats the header in another order, so the rows below it would fill the wrong fields.`,
        'Import each part as a file of its own.',
      );
    } else if (looksLikeTotal(cells)) {
      possibleTotal = toRow(cells, row, header, notes);
    } else {
      yield toRow(cells, row, header, notes);
    }
  }
  if (possibleTotal) yield { row: possibleTotal.row, fault: 'The last row looks like a total. Remove it.' };
}

async function* records(text: AsyncIterable<string>, delimiter: string): AsyncGenerator<string[]> {
  // An error of the source also ends the parser, and is thrown from the loop.
  const parser = pipeline(text, parse(csvOptions(delimiter)), () => undefined);
  try {
    yield* parser as AsyncIterable<string[]>;
  } catch (error) {
    if (!(error instanceof CsvError)) throw error;
    // After a quote that is out of place, nobody can tell where the rows end.
    const place = `Row ${Number(error.records) + 1}, column ${Number(error.column) + 1}`;
    const fault =
      error.code === 'CSV_MAX_RECORD_SIZE'
        ? `the row passes the limit of ${MAX_ROW_LENGTH} characters, perhaps as a quote is not closed`
        : `a quote is ${error.code === 'CSV_QUOTE_NOT_CLOSED' ? 'never closed' : 'out of place'}`;
    throw unreadable(`${place}: ${fault}.`, QUOTING_HINT);
  }
}

/** As where files were joined. In a table of one column, a value may simply equal its name. */
function repeatsHeader(cells: readonly string[], { names }: Header): boolean {
  return names.length > 1 && names.every((name, index) => nameKey(name) === nameKey(cells[index] ?? ''));
}

function reordersHeader(cells: readonly string[], headerKeys: ReadonlySet<string>): boolean {
  if (headerKeys.size < 2 || !cells.every((cell) => cell === '' || headerKeys.has(nameKey(cell))))
    return false;
  return new Set(cells.filter(Boolean).map(nameKey)).size === headerKeys.size;
}

/** A label such as "Total", and figures beside it. With a lenient schema it would pass for data. */
function looksLikeTotal(cells: readonly string[]): boolean {
  const [label = '', ...figures] = cells.filter(Boolean);
  const isLabel = /^((grand|sub) ?)?(totals?|totale|totaal|sum|summe|gesamt):?$/i.test(label);
  return isLabel && figures.length > 0 && figures.every((cell) => !/\p{L}/u.test(cell));
}

function toRow(cells: readonly string[], row: number, { names, delimiter }: Header, notes: Notes): RawRow {
  const width = filledWidth(cells);
  if (width > names.length) {
    const fault = `The row has ${width} cells, and the header ${names.length}. Put a cell that holds ${preview(delimiter)} in quotes.`;
    return { row, column: `${width}`, fault };
  }
  if (cells.length === 1 && names.length > 1) {
    return {
      row,
      fault: `The row is one cell, ${preview(cells[0])}, like a footer. Remove it, or add its other cells.`,
    };
  }
  if (cells.length < names.length) {
    notes.add(
      'short row',
      `Row ${row} is shorter than the header. The last cells of such rows are read as empty.`,
    );
  }
  const entries = names.flatMap((name, index) => {
    const text = cells[index] ?? '';
    if (name !== '') return [[name, new Cell(text)] as const];
    if (text !== '') notes.add(`unnamed ${index}`, `Column ${index + 1} has no name, and is left out.`);
    return [];
  });
  return { row, raw: new Members(entries) };
}
