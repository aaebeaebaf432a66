import { preview } from '../../src/errors';
import type { DateReader } from './dates';
import { exactNumber, type NumberReader, roundedBySpreadsheet } from './numbers';
import { Cell, Numeral, Refusal } from './raw';
import type { Kind, Shape } from './shape';

export type Scalar = Cell | Numeral | string;

// Spreadsheets write TRUE and FALSE in the user's language.
const TRUE = /^(true|t|yes|y|on|1|wahr|ja|vrai|oui|verdadero|s[ií]|vero|verdadeiro|sim|waar)$/i;
const FALSE = /^(false|f|no|n|off|0|falsch|nein|faux|non|falso|não|onwaar|nee)$/i;
const FORMULA_ERROR = /^(#(N\/A|REF!|VALUE!|DIV\/0!|NAME\?|NUM!|NULL!|SPILL!|ERROR!)|#{5,})$/;
const ROUNDED_NUMBER = /^\d[.,]\d+E\+\d\d$/;

/** Gives text or a numeral the type that its field asks for. */
export class ScalarReader {
  constructor(
    private readonly numbers: NumberReader,
    private readonly dates: DateReader,
  ) {}

  read(raw: Scalar, shape: Shape, column: string): unknown {
    const text = typeof raw === 'string' ? raw : raw.text;
    if (raw instanceof Numeral) {
      const kind = (['number', 'integer', 'bigint'] as const).find((numeric) => shape.allows(numeric));
      if (kind ?? shape.allows('any')) return exactNumber(text, kind ?? 'number');
    }
    const choice = choiceNamed(text, shape);
    if (choice !== undefined) return choice;
    if (raw instanceof Cell) checkCell(text, shape.allows('number', 'any'));
    let refusal: Refusal | undefined;
    for (const kind of shape.kinds) {
      try {
        return this.readAs(kind, text, shape, column);
      } catch (error) {
        if (!(error instanceof Refusal)) throw error;
        refusal ??= error;
      }
    }
    // Text that is none of the choices is left to the schema, which lists them in its message.
    if (!refusal || shape.allows('string')) return text;
    throw refusal;
  }

  private readAs(kind: Kind, text: string, shape: Shape, column: string): unknown {
    switch (kind) {
      case 'any':
        return text;
      case 'string':
        if (shape.takesAnyText) return text;
        throw new Refusal(`${preview(text)} is not one of the choices.`);
      case 'integer':
      case 'number':
      case 'bigint':
        return this.numbers.read(text, kind, column);
      case 'boolean':
        if (TRUE.test(text.trim())) return true;
        if (FALSE.test(text.trim())) return false;
        throw new Refusal(`${preview(text)} is neither true nor false.`);
      case 'date':
        return this.dates.readDay(text, column);
      case 'date-time':
        return this.readTimestamp(text, shape, column);
      case 'Date':
        return this.dates.readInstant(text, column);
      case 'array':
        throw new Refusal(`${preview(text)} is not a list. Write it as JSON, or give --list-separator.`);
      case 'object':
        throw new Refusal(
          `${preview(text)} is not an object. Write it as JSON, or give each field a column.`,
        );
    }
  }

  /** Text that the field accepts stays as it is. Any other spelling becomes ISO text in UTC. */
  private readTimestamp(text: string, { pattern }: Shape, column: string): string {
    const accepted = pattern ?? /^\d{4}-\d\d-\d\dT\d\d:\d\d:\d\d(\.\d+)?(Z|[+-]\d\d:\d\d)$/;
    if (pattern?.test(text)) return text;
    const iso = this.dates.readInstant(text, column).toISOString();
    const spellings = [text, iso.replace('.000Z', 'Z'), iso, iso.replace(':00.000Z', 'Z')];
    return spellings.find((spelling) => accepted.test(spelling)) ?? iso;
  }
}

/** Refuses what a spreadsheet shows in place of a cell's value. */
export function checkCell(text: string, mayHaveExponent: boolean): void {
  if (FORMULA_ERROR.test(text)) {
    throw new Refusal(`${preview(text)} is a spreadsheet's error, not a value. Mend the cell.`);
  }
  if (!mayHaveExponent && ROUNDED_NUMBER.test(text)) throw roundedBySpreadsheet(text);
}

/** The listed value that the text is, whatever its case. */
function choiceNamed(text: string, { choices }: Shape): unknown {
  if (choices.includes(text)) return text;
  const wanted = text.trim().replace(/\s+/g, ' ').toLowerCase();
  const [choice, another] = new Set(
    choices.filter((c) => typeof c === 'string' && c.toLowerCase() === wanted),
  );
  return another === undefined ? choice : undefined;
}
