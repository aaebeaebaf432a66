import { type AliasedRawBuilder, type RawBuilder, sql, type SqlBool } from 'kysely';
import { ValidationError } from '../../src/errors';
import { sha256Hex } from '../../src/identity';
import type { Json } from '../../src/json';
import { decodeValue, encodeValue } from '../../src/values';
import type { Row } from '../row';
import type { SortKey, Table } from '../table';

const CURSOR_VERSION = 1;

/** Pages through an order by the sort values of the last row seen. */
export class Keyset {
  /** Ties a cursor to its table and order. */
  private readonly signature: string;

  constructor(
    private readonly table: Table,
    private readonly keys: readonly SortKey[],
  ) {
    const order = keys.map(({ column, descending }) => [column.name, descending]);
    this.signature = sha256Hex(JSON.stringify([CURSOR_VERSION, table.name, order])).slice(0, 8);
  }

  get order(): RawBuilder<unknown> {
    return sql.join(
      this.keys.map(
        ({ column, descending }) =>
          sql`${sql.ref(column.name)} ${sql.raw(`${descending ? 'desc' : 'asc'}${column.nullable ? ' nulls last' : ''}`)}`,
      ),
    );
  }

  /** Postgres gives the values as text, since a `Date` would lose a timestamp's microseconds. */
  get selections(): AliasedRawBuilder<unknown, string>[] {
    return this.keys.map(({ column }, index) => {
      const value = sql.ref(column.name);
      return (this.table.dialect === 'postgres' ? sql`cast(${value} as text)` : value).as(alias(index));
    });
  }

  /** Takes the sort values back out of a row. */
  strip(row: Row): Row {
    const aliases = this.keys.map((_, index) => alias(index));
    return Object.fromEntries(Object.entries(row).filter(([name]) => !aliases.includes(name)));
  }

  cursorAt(row: Row): string {
    const values = this.keys.map((_, index) => row[alias(index)]);
    return Buffer.from(JSON.stringify(encodeValue([this.signature, ...values], 'cursor'))).toString(
      'base64url',
    );
  }

  after(cursor: string): RawBuilder<SqlBool> {
    const values = this.decode(cursor);
    // From the last key outwards: beyond on this key, or tied on it and beyond on the rest.
    return this.keys.reduceRight<RawBuilder<SqlBool>>(
      (rest, { column, descending }, index) => {
        const ref = sql.ref(column.name);
        if (values[index] === null) return sql`(${ref} is null and ${rest})`;
        const value = this.table.parameter(column.name, values[index]);
        const beyond = sql.raw(descending ? '<' : '>');
        // The first comparison alone lets the database start in an index.
        const later = sql<SqlBool>`(${ref} ${beyond}= ${value} and (${ref} ${beyond} ${value} or ${rest}))`;
        return column.nullable ? sql`(${later} or ${ref} is null)` : later;
      },
      sql`1 = 0`,
    );
  }

  private decode(cursor: string): unknown[] {
    const [signature, ...values] = parseCursor(cursor);
    if (signature === this.signature && values.length === this.keys.length) return values;
    throw new ValidationError(
      'INVALID_OPTION',
      'The cursor is not from a page of this table in this order.',
      {
        hint: 'Start again without one.',
        path: 'cursor',
      },
    );
  }
}

function alias(index: number): string {
  return `sortkey${index}`;
}

function parseCursor(cursor: string): unknown[] {
  try {
    const parsed = decodeValue(JSON.parse(Buffer.from(cursor, 'base64url').toString()) as Json);
    return Array.isArray(parsed) ? parsed : [];
  } catch {
    return [];
  }
}
