import type { StandardSchemaV1 } from '@standard-schema/spec';
import { LimitError } from '../../src/errors';
import { checkLength } from '../../src/limits';
import { isPlainObject } from '../../src/objects';
import type { JsonSchema } from '../../src/schema';
import { encodeValue } from '../../src/values';
import { type ColumnOptions, Columns } from './columns';
import { type Conversion, type Fault, RowConverter } from './convert';
import { DateReader } from './dates';
import type { DateOrder } from './days';
import { type DecimalMark, NumberReader } from './numbers';
import { Notes, type Place, type Raw, Refusal } from './raw';
import { References } from './references';
import { ScalarReader } from './scalars';
import { Shape } from './shape';
import { openRows, type RowSource } from './source';
import { type Bytes, openText } from './text-file';

export interface ImportOptions extends ColumnOptions {
  encoding?: string;
  delimiter?: string;
  decimal?: DecimalMark;
  dateOrder?: DateOrder;
  timeZone?: string;
  listSeparator?: string;
  referencePrefix?: string;
}

/** What the rows are to become. */
export interface InputRules {
  /** Gives the columns their names and types. Without it, cells stay text. */
  description?: JsonSchema;
  schema?: StandardSchemaV1;
  /** Values for the fields that a row leaves out. */
  shared?: Record<string, unknown>;
  /** Whether a stored definition may fill any field, so that none can be required of the file. */
  partial?: boolean;
}

export interface AcceptedRow extends Place {
  input: unknown;
  referenceId?: string;
}

export interface RefusedRow extends Place {
  faults: Fault[];
}

export type ImportedRow = AcceptedRow | RefusedRow;

/** Reads a file as inputs. It streams the file anew for each pass, and keeps no row in memory. */
export class Importer {
  /** How many rows the file has. */
  total = 0;

  private constructor(
    private readonly source: RowSource,
    private readonly conversion: Conversion,
    private readonly rules: InputRules,
    private readonly options: ImportOptions,
    private readonly fileNotes: readonly string[],
  ) {}

  /** Throws where the file as a whole cannot be read, so that never happens halfway through an import. */
  static async open(
    file: { name: string; bytes: Bytes },
    rules: InputRules,
    options: ImportOptions = {},
    onProgress?: (rows: number) => void,
  ): Promise<Importer> {
    const notes = new Notes();
    const shape = Shape.of(rules.description);
    const supplied = rules.partial ? shape.fields.map(({ name }) => name) : Object.keys(rules.shared ?? {});
    const columns = new Columns(shape, options, new Set(supplied));
    const dates = new DateReader(options, notes);
    const text = await openText(file.bytes, options.encoding);
    const source = await openRows(text, file.name, columns, options.delimiter);
    const numbers = new NumberReader(
      { ...options, commaSeparated: (source.delimiter ?? ',') === ',' },
      notes,
    );
    const conversion = { ...options, columns, notes, scalars: new ScalarReader(numbers, dates) };
    const isUntyped = source.delimiter !== undefined && shape.allows('any');
    const fileNotes = [
      text.note ?? [],
      isUntyped ? 'No input schema is known, so every cell stays text.' : [],
    ];
    const importer = new Importer(source, conversion, rules, options, fileNotes.flat());
    await importer.survey(onProgress);
    return importer;
  }

  /** What was assumed or left out. It is complete once `rows` has been read to its end. */
  get notes(): string[] {
    return [...this.fileNotes, ...this.conversion.notes.all()];
  }

  async *rows(): AsyncGenerator<ImportedRow> {
    const references = new References(this.conversion.columns, this.options.referencePrefix);
    for await (const row of this.source.rows(this.conversion.notes)) {
      const place = row.line === undefined ? { row: row.row } : { row: row.row, line: row.line };
      if ('fault' in row) yield { ...place, faults: [{ column: row.column, message: row.fault }] };
      else yield await this.readRow(row.raw, place, references);
    }
  }

  /** Lets the readers see every value first: the last row may be the one that shows how dates are written. */
  private async survey(onProgress?: (rows: number) => void): Promise<void> {
    const { columns, notes } = this.conversion;
    for await (const row of this.source.rows(notes)) {
      if ('raw' in row) new RowConverter(this.conversion).convert(row.raw, columns.shape);
      this.total += 1;
      onProgress?.(this.total);
    }
    notes.clear();
  }

  private async readRow(raw: Raw, place: Place, references: References): Promise<ImportedRow> {
    const converter = new RowConverter(this.conversion);
    const own = converter.convert(raw, this.conversion.columns.shape);
    if (converter.faults.length > 0) return { ...place, faults: converter.faults };

    const { shared, schema } = this.rules;
    const input = shared && isPlainObject(own) ? { ...shared, ...own } : own;
    const { issues } = (await schema?.['~standard'].validate(input)) ?? {};
    if (issues) {
      const faults = issues.map(({ path = [], message }) => {
        const steps = path.map((step) => (typeof step === 'object' ? step.key : step));
        return { column: converter.columnAt(steps), message };
      });
      return { ...place, faults };
    }

    let column: string | undefined;
    try {
      const stored = encodeValue(input, 'the input');
      column = this.options.referenceId;
      if (column === undefined) return { ...place, input };
      const referenceId = checkLength(references.read(raw, own), 'referenceId');
      references.claim(referenceId, stored, place.row);
      return { ...place, input, referenceId };
    } catch (error) {
      if (!(error instanceof Refusal || error instanceof LimitError)) throw error;
      return { ...place, faults: [{ column, message: error.message }] };
    }
  }
}
