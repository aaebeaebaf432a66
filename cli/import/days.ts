import { preview } from '../../src/errors';
import { Habits } from './habits';
import { type Notes, Refusal } from './raw';

export const DATE_ORDERS = ['dmy', 'mdy', 'ymd'] as const;
export type DateOrder = (typeof DATE_ORDERS)[number];

const LANGUAGES = ['en-US', 'en-GB', 'de', 'es', 'fr', 'it', 'nl', 'pt'];
const FILLER = /^(of|de|the|(mon|tues?|wed(nes)?|thu(rs?)?|fri|sat(ur)?|sun)(day)?)$/;
const FIRST_SHORT_YEAR = 1950;

let monthsByName: Map<string, number> | undefined;

function monthNamed(name: string): number | undefined {
  monthsByName ??= new Map(
    LANGUAGES.flatMap((language) =>
      (['long', 'short'] as const).flatMap((month) => {
        const names = new Intl.DateTimeFormat(language, { month, timeZone: 'UTC' });
        return Array.from({ length: 12 }, (_, index): [string, number] => [
          names.format(Date.UTC(2000, index)).toLowerCase().replace('.', ''),
          index + 1,
        ]);
      }),
    ),
  );
  return monthsByName.get(name);
}

/** Reads a day of the calendar as people write it, and gives it as `2030-01-31`. */
export class DayReader {
  /** By separator: that `31.01.2030` has the day first says nothing of `01/02/2030`. */
  private readonly orders = new Map<string, Habits<DateOrder>>();

  constructor(
    private readonly order: DateOrder | undefined,
    private readonly notes: Notes,
  ) {}

  read(text: string, column: string): string {
    const day = this.readDigits(text, column) ?? this.readWords(text);
    if (day !== undefined) return day;
    const hint = /^\d{5}([.,]\d+)?$/.test(text)
      ? "It may be a spreadsheet's count of days: format the column as dates, and export it again."
      : 'Write it as 2030-01-31.';
    throw new Refusal(`${preview(text)} is not a date. ${hint}`);
  }

  private readDigits(text: string, column: string): string | undefined {
    const yearFirst =
      /^(\d{4})[-/.年] ?(\d\d?)[-/.月] ?(\d\d?)[.日]?$/.exec(text) ?? /^(\d{4})(\d\d)(\d\d)$/.exec(text);
    if (yearFirst) return this.toDay(yearFirst[1], yearFirst[2], yearFirst[3]);

    const [, first, separator, second, last] = /^(\d\d?)([-/.]) ?(\d\d?)\2 ?(\d\d|\d{4})$/.exec(text) ?? [];
    if (separator === undefined) return undefined;
    const readings = {
      dmy: this.toDay(last, second, first),
      mdy: this.toDay(last, first, second),
      ymd: last?.length === 2 ? this.toDay(first, second, last) : undefined,
    };
    if (this.order) {
      if (readings[this.order] !== undefined) return readings[this.order];
      throw new Refusal(`${preview(text)} is not a date in the order ${this.order}, as --date-order says.`);
    }
    // Where the year may come first, as it often does between dashes, no value can settle the order.
    if (separator === '-' && readings.ymd) throw ambiguous(text, readings);
    return this.byHabit(text, { dmy: readings.dmy, mdy: readings.mdy }, separator, column);
  }

  private byHabit(text: string, readings: Readings, separator: string, column: string): string | undefined {
    const { dmy, mdy } = readings;
    if (dmy === mdy) return dmy;
    const habits = this.orders.get(separator) ?? new Habits<DateOrder>();
    this.orders.set(separator, habits);
    if (dmy === undefined || mdy === undefined) {
      habits.observe(column, dmy === undefined ? 'mdy' : 'dmy');
      return dmy ?? mdy;
    }
    // The countries that write dates with full stops put the day first.
    const [order = separator === '.' ? 'dmy' : undefined, conflict] = habits.of(column);
    if (order === undefined || conflict) throw ambiguous(text, readings);
    const day = order === 'dmy' ? dmy : mdy;
    this.notes.add(
      `order ${column}`,
      `${preview(text)} is read as ${day}. If that is wrong, give --date-order.`,
    );
    return day;
  }

  private readWords(text: string): string | undefined {
    const words = text
      .toLowerCase()
      .normalize()
      .replace(/(?<=\d)(st|nd|rd|th|er)\b/, '')
      .split(/[ ,./-]+|(?<=\d)(?=\p{L})|(?<=\p{L})(?=\d)/u)
      .filter((word) => word !== '' && !FILLER.test(word));
    const [month] = words.flatMap((word) => monthNamed(word) ?? []);
    const [first, second] = words.filter((word) => /^(\d\d?|\d{4})$/.test(word));
    if (words.length !== 3 || month === undefined || second === undefined) return undefined;
    const yearFirst = first?.length === 4 || (this.order === 'ymd' && second.length < 4);
    return yearFirst ? this.toDay(first, `${month}`, second) : this.toDay(second, `${month}`, first);
  }

  private toDay(year = '', month = '', day = ''): string | undefined {
    if (year.length % 2 === 1) return undefined;
    const isShort = year.length === 2;
    const fullYear = isShort
      ? FIRST_SHORT_YEAR + ((Number(year) + 100 - (FIRST_SHORT_YEAR % 100)) % 100)
      : year;
    const iso = `${fullYear}-${month.padStart(2, '0')}-${day.padStart(2, '0')}`;
    // Date reads 30 February as a day in March.
    if (new Date(`${iso}T00:00Z`).getUTCDate() !== Number(day)) return undefined;
    if (isShort) {
      const span = `${FIRST_SHORT_YEAR} to ${FIRST_SHORT_YEAR + 99}`;
      this.notes.add('century', `Years of two digits are read as ${span}.`);
    }
    return iso;
  }
}

type Readings = Partial<Record<DateOrder, string>>;

function ambiguous(text: string, readings: Readings): Refusal {
  const choices = DATE_ORDERS.flatMap((order) => {
    const day = readings[order];
    return day === undefined ? [] : `--date-order ${order} for ${day}`;
  });
  return new Refusal(`The order of ${preview(text)} is not certain. Give ${choices.join(', or ')}.`);
}
