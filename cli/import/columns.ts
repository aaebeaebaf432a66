import { distance } from 'fastest-levenshtein';
import { preview } from '../../src/errors';
import { misuse } from '../exit';
import { unreadable } from './raw';
import { type Field, nameKey, type Shape } from './shape';

export interface ColumnOptions {
  /** Pairs of a column and the field that it fills. */
  map?: readonly (readonly [column: string, field: string])[];
  ignore?: readonly string[];
  /** The column that holds each unit's reference id. It need not be a field. */
  referenceId?: string;
}

/** Matches the names in a file, of columns or of JSON's outermost keys, to the fields of the input. */
export class Columns {
  private readonly mapped: Map<string, Field[]>;
  private readonly ignored: Set<string>;
  private readonly found = new Map<string, Field[] | undefined>();

  /** `supplied` names the fields that have a value without any column. */
  constructor(
    readonly shape: Shape,
    private readonly options: ColumnOptions,
    readonly supplied: ReadonlySet<string>,
  ) {
    this.ignored = new Set(options.ignore?.map(columnKey));
    this.mapped = new Map(
      options.map?.map(([column, field]) => {
        const path = fieldsNamed(shape, field);
        if (path) return [columnKey(column), path];
        throw misuse(`--map names ${preview(field)}, which is no field of the input.`, this.fieldList());
      }),
    );
  }

  pathOf(column: string): Field[] | undefined {
    if (this.found.has(column)) return this.found.get(column);
    const key = columnKey(column);
    const path = this.ignored.has(key)
      ? undefined
      : (this.mapped.get(key) ?? fieldsNamed(this.shape, column));
    if (this.found.size < 10_000) this.found.set(column, path);
    return path;
  }

  /** Whether the user has accounted for a column that fills no field. */
  isExpected(column: string): boolean {
    return this.ignored.has(columnKey(column)) || this.isReference(column);
  }

  isReference(column: string): boolean {
    const { referenceId } = this.options;
    return referenceId !== undefined && columnKey(column) === columnKey(referenceId);
  }

  /** The field that the reference id is taken from, where it is one. */
  referencePath(): Field[] | undefined {
    const { referenceId } = this.options;
    const path = referenceId === undefined ? undefined : this.pathOf(referenceId);
    return path?.every((field) => !field.shape.allows('any')) ? path : undefined;
  }

  /** How many of the names are those of declared fields: the mark of a header. */
  recognise(names: readonly string[]): number {
    const known = names.filter((name) => this.mapped.has(columnKey(name)) || this.shape.find(name));
    return new Set(known).size;
  }

  /** Refuses, once, a header under which every row would be refused or would lose a value. */
  checkHeader(names: readonly string[], row: number): void {
    const header = `the header (row ${row})`;
    const columnList = `Its columns are ${names.slice(0, 30).map(preview).join(', ')}.`;
    const columnOf = new Map<string, string>();
    for (const name of names) {
      const path = this.pathOf(name);
      if (!path) continue;
      const other = columnOf.get(dotted(path));
      if (other !== undefined) {
        const both = `${preview(other)} and ${preview(name)}`;
        throw unreadable(`In ${header}, ${both} both stand for "${dotted(path)}".`, 'Rename or remove one.');
      }
      columnOf.set(dotted(path), name);
    }

    const filled = new Set(names.map((name) => this.pathOf(name)?.[0]));
    const spare = names.filter((name) => !this.pathOf(name) && !this.isExpected(name));
    for (const field of this.shape.fields.filter((candidate) => !filled.has(candidate))) {
      const near = spare.find((name) => isMisspelling(name, field.name));
      if (near !== undefined) {
        throw unreadable(
          `In ${header}, column ${preview(near)} matches no field, but is close to "${field.name}".`,
          `Give --map ${JSON.stringify(`${near}=${field.name}`)}, or --ignore ${JSON.stringify(near)}.`,
        );
      }
      if (field.required && !this.supplied.has(field.name)) {
        const hint = `${columnList} Give --map "COLUMN=${field.name}", or a value for all rows with --input.`;
        throw unreadable(`No column of ${header} matches the required field "${field.name}".`, hint);
      }
    }

    const { map = [], ignore = [], referenceId } = this.options;
    const reference = this.referencePath();
    const needsColumn = referenceId !== undefined && !(reference && columnOf.has(dotted(reference)));
    // Where unknown columns are kept, a misspelt --ignore would let its column through.
    const unwanted = this.shape.rest ? ignore : [];
    const named = [...map.map(([column]) => column), ...unwanted, ...(needsColumn ? [referenceId] : [])];
    const absent = named.find((column) => !names.some((name) => columnKey(name) === columnKey(column)));
    if (absent !== undefined)
      throw unreadable(`There is no column ${preview(absent)} in ${header}.`, columnList);
  }

  fieldList(): string {
    return `The fields are ${this.shape.fields.map(({ name }) => name).join(', ')}.`;
  }
}

/** A declared field, or else a key of that very name where the schema keeps unknown ones. */
export function fieldsNamed(shape: Shape, name: string): Field[] | undefined {
  const declared = shape.find(name);
  const rest = declared ? undefined : shape.rest;
  return rest ? [{ name, shape: rest, required: false }] : declared;
}

/** A column may be named by symbols alone, such as `#`. */
function columnKey(name: string): string {
  return nameKey(name) || name;
}

function dotted(path: readonly Field[]): string {
  return path.map(({ name }) => name).join('.');
}

function isMisspelling(column: string, field: string): boolean {
  const [written, meant] = [nameKey(column), nameKey(field)];
  const swapped = Array.from(written).sort().join() === Array.from(meant).sort().join();
  const allowed = meant.length > 7 || swapped ? 2 : 1;
  return meant.length > 3 && distance(written, meant) <= allowed;
}
