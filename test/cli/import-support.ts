import { Readable } from 'node:stream';
import type { z } from 'zod';
import { Importer, type ImportOptions, type InputRules } from '../../cli/import/importer';
import { toJsonSchema } from '../../src/schema';

interface Options extends ImportOptions {
  name?: string;
  chunkBytes?: number;
  rules?: InputRules;
}

/** Imports a file that is held in memory. `refused` has one line for each fault. */
export async function read(content: string | Buffer, schema?: z.ZodType, options: Options = {}) {
  const { name = 'rows', chunkBytes = 65_536, rules, ...rest } = options;
  const buffer = Buffer.from(content);
  function* chunks() {
    for (let at = 0; at < buffer.length; at += chunkBytes) yield buffer.subarray(at, at + chunkBytes);
  }
  const file = { name, bytes: () => Readable.from(chunks()) };
  const importer = await Importer.open(
    file,
    { schema, description: schema && toJsonSchema(schema), ...rules },
    rest,
  );
  const inputs: any[] = [];
  const referenceIds: unknown[] = [];
  const refused: string[] = [];
  for await (const row of importer.rows()) {
    if ('faults' in row) {
      refused.push(...row.faults.map(({ column = '', message }) => `${row.row}/${column}: ${message}`));
    } else {
      inputs.push(row.input);
      referenceIds.push(row.referenceId);
    }
  }
  return { inputs, referenceIds, refused, notes: importer.notes, total: importer.total };
}

export const quote = (cell: string) => `"${cell.replaceAll('"', '""')}"`;
