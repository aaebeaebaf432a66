import { extname } from 'node:path';
import type { Columns } from './columns';
import { findHeader } from './header';
import { jsonRows } from './json-rows';
import { type Notes, type RawRow, unreadable } from './raw';
import { tableRows } from './table-rows';
import type { TextFile } from './text-file';

const SAMPLE_LENGTH = 256 * 1024;

export interface RowSource {
  /** From the first row, each time it is called. */
  rows(notes: Notes): AsyncIterable<RawRow>;
  /** Absent for JSON. */
  delimiter?: string;
}

/** Tells a table from JSON by the content. The name decides only where the content could be either. */
export async function openRows(
  file: TextFile,
  name: string,
  columns: Columns,
  delimiter?: string,
): Promise<RowSource> {
  const start = await sample(file);
  if (start.trim() === '') throw unreadable('The file is empty.', 'Check that the export finished.');
  const extension = extname(name).toLowerCase();
  const isLines = extension === '.jsonl' || extension === '.ndjson';
  const code = start.replace(/\/\/.*|\/\*[^]*?\*\//g, '').trimStart();
  const looksLikeJson = /^(\{\s*["}]|\[\s*([[{]|\]\s*$))/.test(code);
  if (isLines || looksLikeJson || (extension === '.json' && /^[[{]/.test(code))) {
    const inArray = code.startsWith('[') && !(isLines && columns.shape.allows('array', 'any'));
    return { rows: () => jsonRows(file.read(), inArray) };
  }
  if (!columns.shape.allows('object', 'any')) {
    throw unreadable("The handler's input is not an object, so a table cannot fill it.", 'Use JSON Lines.');
  }
  const header = findHeader(start, columns, delimiter);
  columns.checkHeader(header.names.filter(Boolean), header.row);
  return { rows: (notes) => tableRows(file.read(), header, notes), delimiter: header.delimiter };
}

async function sample(file: TextFile): Promise<string> {
  let start = '';
  for await (const chunk of file.read()) {
    start += chunk;
    if (start.length >= SAMPLE_LENGTH) break;
  }
  return start;
}
