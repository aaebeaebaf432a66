import { preview } from '../../src/errors';
import { setOwn } from '../../src/objects';
import { formatPath } from '../../src/values';
import { type Columns, fieldsNamed } from './columns';
import { parseJson } from './json-value';
import { Cell, Members, type Notes, Numeral, type Raw, Refusal } from './raw';
import type { ScalarReader } from './scalars';
import type { Field, Shape } from './shape';

export interface Fault {
  /** As the file names it. Absent where the whole row is at fault. */
  column?: string;
  message: string;
}

export interface Conversion {
  columns: Columns;
  scalars: ScalarReader;
  notes: Notes;
  listSeparator?: string;
}

/** Where a value comes from, and where it goes. */
interface Position {
  column?: string;
  steps: readonly (string | number)[];
}

/** A value on its way down to the field that its name stands for. */
interface Slot {
  column: string;
  raw: Raw;
  path: readonly Field[];
}

/** What databases and people write for "no value". In a text field it is text. */
const NO_VALUE = /^(null|n\/a|\\N|)$/i;

/** Makes one input of one row. It goes on after a fault, so that all are reported together. */
export class RowConverter {
  readonly faults: Fault[] = [];
  private readonly origins: Position[] = [];

  constructor(private readonly conversion: Conversion) {}

  convert(raw: Raw, shape: Shape, at: Position = { steps: [] }): unknown {
    this.origins.push(at);
    try {
      return this.convertValue(raw, shape, at);
    } catch (error) {
      if (!(error instanceof Refusal)) throw error;
      this.faults.push({ column: at.column, message: error.message });
      return undefined;
    }
  }

  /** The column that gave the part of the input at `steps`. */
  columnAt(steps: readonly PropertyKey[]): string | undefined {
    const origin = this.origins.findLast((at) => at.steps.every((step, index) => step === steps[index]));
    return origin?.column ?? (steps.length === 0 ? undefined : formatPath(steps));
  }

  private convertValue(raw: Raw, shape: Shape, at: Position): unknown {
    if (raw === null || typeof raw === 'boolean') return raw;
    if (raw instanceof Members) return this.convertObject(this.slotsOf(raw, shape, at), shape, at);
    if (Array.isArray(raw)) {
      return raw.map((item, index) => {
        const column = formatPath([at.column ?? '', index]);
        return this.convert(item, shape.item(index), { column, steps: [...at.steps, index] });
      });
    }
    const inner =
      raw instanceof Numeral ? undefined : this.unpack(raw instanceof Cell ? raw.text : raw, shape);
    if (inner !== undefined) return this.convertValue(inner, shape, at);
    const field = at.steps.filter((step) => typeof step === 'string').join('.');
    return this.conversion.scalars.read(raw, shape, field);
  }

  /** A list or an object that is written in one cell. */
  private unpack(text: string, shape: Shape): Raw | undefined {
    if (shape.takesAnyText || !shape.allows('array', 'object')) return undefined;
    if (/^[[{]/.test(text)) return parseJson(text);
    const { listSeparator } = this.conversion;
    if (listSeparator === undefined || !shape.allows('array') || shape.item(0).allows('array'))
      return undefined;
    return text.split(listSeparator).flatMap((item) => (item.trim() === '' ? [] : new Cell(item.trim())));
  }

  private slotsOf({ entries }: Members, shape: Shape, at: Position): Slot[] {
    const { columns, notes } = this.conversion;
    const isOutermost = at.steps.length === 0;
    return entries.flatMap(([name, raw]) => {
      const column = at.column === undefined ? name : `${at.column}.${name}`;
      const path = isOutermost ? columns.pathOf(name) : fieldsNamed(shape, name);
      if (path) return { column, raw, path };
      if (!(isOutermost && columns.isExpected(name)) && !isEmpty(raw, shape)) {
        notes.add(`ignored ${name}`, `Column ${preview(column)} matches no field, and is left out.`);
      }
      return [];
    });
  }

  private convertObject(slots: readonly Slot[], shape: Shape, at: Position): object {
    // In the schema's order, so that the order of the columns makes no difference.
    const groups = new Map(shape.fields.map((field) => [field.name, { field, slots: [] as Slot[] }]));
    for (const { column, raw, path } of slots) {
      const [field, ...below] = path;
      if (!field) continue;
      const group = groups.get(field.name) ?? { field, slots: [] };
      group.slots.push({ column, raw, path: below });
      groups.set(field.name, group);
    }
    const object = {};
    for (const group of groups.values()) {
      const value = this.convertField(group.field, group.slots, at);
      if (value !== undefined) setOwn(object, group.field.name, value);
    }
    return object;
  }

  private convertField({ name, shape, required }: Field, slots: readonly Slot[], parent: Position): unknown {
    const [first, second] = slots;
    const steps = [...parent.steps, name];
    const at = { column: first?.column ?? formatPath(steps), steps };
    if (second && slots.some(({ path }) => path.length === 0)) {
      this.faults.push({
        column: second.column,
        message: `It stands for "${name}", as ${preview(at.column)} does.`,
      });
      return undefined;
    }
    if (slots.some(({ raw, path }) => !isEmpty(raw, path.at(-1)?.shape ?? shape))) {
      return first?.path.length === 0
        ? this.convert(first.raw, shape, at)
        : this.convertObject(slots, shape, { steps });
    }
    if (first?.raw === null && (shape.nullable || shape.allows('any'))) return null;
    if (parent.steps.length === 0 && this.conversion.columns.supplied.has(name)) return undefined;
    if (first && shape.nullable) return null;
    if (!required) return undefined;
    if (first?.raw instanceof Cell && shape.allows('array')) return [];
    if (first?.path.length) return this.convertObject(slots, shape, { steps });
    this.faults.push({
      column: at.column,
      message: `It is ${first ? 'empty' : 'missing'}, and a value is required.`,
    });
    return undefined;
  }
}

function isEmpty(raw: Raw, shape: Shape): boolean {
  if (raw === null || (raw instanceof Cell && raw.text === '')) return true;
  const text = raw instanceof Cell ? raw.text : raw;
  return typeof text === 'string' && !shape.allows('string', 'any') && NO_VALUE.test(text);
}
