import { CsvError, type Options, parse } from 'csv-parse/sync';
import { preview } from '../../src/errors';
import type { Columns } from './columns';
import { MAX_ROW_LENGTH, unreadable } from './raw';

const DELIMITERS = [',', ';', '\t', '|'];
const ROWS_SEARCHED = 100;

export interface Header {
  delimiter: string;
  row: number;
  /** Up to the last column that has a name. */
  names: string[];
}

export function csvOptions(delimiter: string): Options {
  return {
    delimiter,
    record_delimiter: '\n',
    trim: true,
    // For a quote inside a bare cell, as in 5" disk. With `trim`, text after a closing quote is still an error.
    relax_quotes: true,
    relax_column_count: true,
    max_record_size: MAX_ROW_LENGTH,
  };
}

/** Takes off spaces, marks of no width, and the `="…"` by which exports make a spreadsheet keep zeros. */
export function cleanCell(cell: string): string {
  return cell
    .trim()
    .replace(/^[\u200B\u200E\u200F]|[\u200B\u200E\u200F]$/g, '')
    .replace(/^="([^"]*)"$/, '$1')
    .trim();
}

/** The number of cells up to the last that is not empty. */
export function filledWidth(cells: readonly string[]): number {
  return cells.findLastIndex((cell) => cell !== '') + 1;
}

/** Finds the delimiter and the header in the start of a file, below any title. */
export function findHeader(start: string, columns: Columns, delimiter?: string): Header {
  const declared = delimiter ?? /^"?sep=(.)"?\n/i.exec(start)?.[1];
  const judge = columns.shape.fields.length > 0 ? byFields : byLayout;
  const candidates = (declared === undefined ? DELIMITERS : [declared]).map((candidate) => {
    const rows = firstRows(start, candidate);
    const { index, score } = judge(rows, columns);
    const cells = rows[index] ?? [];
    return { score, delimiter: candidate, row: index + 1, names: cells.slice(0, filledWidth(cells)) };
  });
  const [best] = candidates.sort((a, b) => b.score - a.score);
  if (best && best.score > 0) return best;
  throw unreadable(
    `No header was found in the first ${ROWS_SEARCHED} rows. The file begins ${preview(start.trim().split('\n', 1)[0])}.`,
    columns.shape.fields.length > 0
      ? `${columns.fieldList()} Name the columns after them, or give --map "COLUMN=FIELD" or --delimiter.`
      : 'Give each column a name in the first row.',
  );
}

interface Verdict {
  index: number;
  score: number;
}

/** The header is the first row that names the most fields. */
function byFields(rows: readonly string[][], columns: Columns): Verdict {
  const scores = rows.map((cells) => columns.recognise(cells));
  const score = Math.max(0, ...scores);
  return { index: scores.indexOf(score), score };
}

/** With no fields to look for, the header is the first row that is as wide as most. */
function byLayout(rows: readonly string[][]): Verdict {
  const filled = rows.filter((cells) => filledWidth(cells) > 0);
  const rowsOfWidth = (width: number): number => filled.filter(({ length }) => length === width).length;
  const [usual = 0] = filled
    .map(({ length }) => length)
    .sort((a, b) => rowsOfWidth(b) - rowsOfWidth(a) || b - a);
  // A spreadsheet pads a title to the table's width, with empty cells.
  // Some exports end each row with a delimiter, but not the header.
  const used = Math.max(0, ...filled.filter(({ length }) => length === usual).map(filledWidth));
  const wide = filled.filter(({ length }) => length >= (usual > 2 && used === usual - 1 ? used : usual));
  const widest = Math.max(...wide.map(filledWidth));
  const header = wide.find((cells) => filledWidth(cells) > widest / 2);
  if (!header) return { index: 0, score: 0 };
  return { index: rows.indexOf(header), score: usual > 1 ? rowsOfWidth(usual) + 1 - 1 / usual : 1 };
}

function firstRows(start: string, delimiter: string): string[][] {
  const rows: string[][] = [];
  const keep = (cells: string[]): null => {
    rows.push(cells.map(cleanCell));
    return null;
  };
  try {
    parse(start, { ...csvOptions(delimiter), to: ROWS_SEARCHED, on_record: keep });
  } catch (error) {
    // The delimiter may be the wrong one, and the sample may end inside a quote.
    if (!(error instanceof CsvError)) throw error;
  }
  return rows;
}
