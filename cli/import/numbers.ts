import { preview } from '../../src/errors';
import { Habits } from './habits';
import { type Notes, Refusal } from './raw';

export const DECIMAL_MARKS = ['point', 'comma'] as const;
export type DecimalMark = (typeof DECIMAL_MARKS)[number];

export type NumberKind = 'number' | 'integer' | 'bigint';

const CURRENCY = String.raw`[A-Z]{0,2}\p{Sc}|[A-Z]{3}`;
const AMOUNT = new RegExp(
  String.raw`^(?<sign>[+-])? ?(?<before>${CURRENCY})? ?(?<innerSign>-)?(?<digits>[.,]?\d(?:[\d.,' ]*[\d.,])?)` +
    String.raw`(?<exponent>[eE][+-]?\d+)? ?(?<after>${CURRENCY})?(?<endSign>-)?$`,
  'u',
);
const CURRENCY_CODES = new Set(Intl.supportedValuesOf('currency'));
const LONGEST_NUMBER = 400;

/** Digits in groups of three, or of two and then three as in India, before the decimal mark. */
function spelling(mark: string, groupMarks: string): RegExp {
  const groups = String.raw`[1-9]\d{0,2}([${groupMarks}])(?:(?:\d{3}\2)*|(?:\d{2}\2)+)\d{3}`;
  return new RegExp(String.raw`^(\d*|${groups})(?:[${mark}](\d*))?$`);
}

const SPELLINGS: Record<DecimalMark, RegExp> = { point: spelling('.', ",' "), comma: spelling(',', ".' ") };

interface NumberRules {
  /** The user's word, which ends all inference. */
  decimal?: DecimalMark;
  /** Programs and places that separate values by commas write a decimal point. */
  commaSeparated: boolean;
}

/** Reads numbers as people write them: `1,234.50`, `1.234,5`, `(12)`, `€ 5`. */
export class NumberReader {
  private readonly marks = new Habits<DecimalMark>();
  private readonly currencies = new Habits<string>();

  constructor(
    private readonly rules: NumberRules,
    private readonly notes: Notes,
  ) {}

  read(text: string, kind: NumberKind, column: string): number | bigint {
    const plain = plainCharacters(text);
    const bracketed = /^\((.*)\)$/.exec(plain)?.[1];
    const parts = plain.length > LONGEST_NUMBER ? undefined : AMOUNT.exec(bracketed ?? plain)?.groups;
    const { sign, before, innerSign, digits, exponent = '', after, endSign } = parts ?? {};
    const signs = [sign, innerSign, endSign, bracketed && '-'].filter(Boolean);
    if (digits === undefined || signs.length > 1 || (before && after)) throw notANumber(text);
    this.checkCurrency(before ?? after, text, column);
    if (exponent && kind !== 'number') throw roundedBySpreadsheet(text);
    const unsigned = this.unsigned(digits, text, kind, column);
    return exactNumber(`${signs[0] === '-' ? '-' : ''}${unsigned}${exponent}`, kind, text);
  }

  private unsigned(digits: string, text: string, kind: NumberKind, column: string): string {
    const point = readDigits(digits, 'point');
    const comma = readDigits(digits, 'comma');
    if (point === comma) return point ?? raise(notANumber(text));
    const { decimal } = this.rules;
    if (decimal) {
      const refusal = `${preview(text)} is not written with a decimal ${decimal}, as --decimal says.`;
      return { point, comma }[decimal] ?? raise(new Refusal(refusal));
    }
    if (point === undefined || comma === undefined) {
      this.marks.observe(column, point === undefined ? 'comma' : 'point');
      return point ?? comma ?? '';
    }
    const seen = this.marks.of(column);
    if (seen.length === 1) return seen[0] === 'point' ? point : comma;
    // "1.234" in a column of whole numbers, or "1,234" among fractions, is too odd to take on trust.
    const isUsual = kind === 'number' ? digits.includes('.') : digits.includes(',');
    if (seen.length === 0 && this.rules.commaSeparated && isUsual) return point;
    throw new Refusal(
      `${preview(text)} could be ${point} or ${comma}. Give --decimal point or --decimal comma.`,
    );
  }

  private checkCurrency(currency: string | undefined, text: string, column: string): void {
    if (currency === undefined) return;
    if (/^[A-Z]+$/.test(currency) && !CURRENCY_CODES.has(currency)) throw notANumber(text);
    this.currencies.observe(column, currency);
    const all = this.currencies.of(column);
    if (all.length > 1) {
      throw new Refusal(`The column mixes ${all.join(' and ')}. Give the currency a column of its own.`);
    }
    this.notes.add(
      `currency ${column}`,
      `Amounts for ${preview(column)} are read without their ${currency}.`,
    );
  }
}

/** `literal` is a number as JavaScript writes it. It is refused where the type would change its value. */
export function exactNumber(literal: string, kind: NumberKind, written = literal): number | bigint {
  const whole = /^(-?\d+)(?:\.0*)?$/.exec(literal)?.[1];
  if (kind === 'bigint' && whole !== undefined) return BigInt(whole);
  const value = Number(literal);
  const hasExponent = /e/i.test(literal);
  const vanished = value === 0 && /^[^e]*[1-9]/i.test(literal);
  const rounded = Math.abs(value) > Number.MAX_SAFE_INTEGER && !(hasExponent && kind === 'number');
  if (!Number.isFinite(value) || vanished || rounded) {
    throw new Refusal(`${preview(written)} has more digits than a number keeps. Use a text or bigint field.`);
  }
  if (kind !== 'number' && whole === undefined && !(hasExponent && Number.isInteger(value))) {
    throw new Refusal(`${preview(written)} is not a whole number.`);
  }
  // Adding 0 turns -0 into 0.
  return kind === 'bigint' ? BigInt(value) : value + 0;
}

export function roundedBySpreadsheet(text: string): Refusal {
  return new Refusal(
    `${preview(text)} looks like a long number that a spreadsheet has rounded. Export the column as text.`,
  );
}

function readDigits(digits: string, mark: DecimalMark): string | undefined {
  const [, whole, , fraction] = SPELLINGS[mark].exec(digits) ?? [];
  if (whole === undefined) return undefined;
  return `${whole.replace(/\D/g, '') || '0'}${fraction ? `.${fraction}` : ''}`;
}

/** Typographic and full-width forms. Unicode's own folding would go too far: it makes 102 of 10². */
export function plainCharacters(text: string): string {
  return text
    .replace(/[\uFF01-\uFF5E]/g, (wide) => wide.normalize('NFKC'))
    .replace(/[\u2010-\u2013\u2212]/g, '-')
    .replace(/[\u200E\u200F]/g, '')
    .replace(/’/g, "'")
    .replace(/\s+/g, ' ')
    .trim();
}

function notANumber(text: string): Refusal {
  const hint = text.includes('%') ? ' Write a percentage without its sign, as the handler expects it.' : '';
  return new Refusal(`${preview(text)} is not a number.${hint}`);
}

function raise(refusal: Refusal): never {
  throw refusal;
}
