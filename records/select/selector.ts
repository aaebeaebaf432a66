import { type SelectQueryBuilder, sql } from 'kysely';
import type { PageRequest } from '../../src/batch';
import { checkBoolean, checkInteger, rejectUnknownOptions } from '../../src/checks';
import { invalidOption, ValidationError } from '../../src/errors';
import { defineHandler, type Handler } from '../../src/handler';
import { checkLength } from '../../src/limits';
import { Access, allOf, type Principal } from '../access';
import { declaredTable } from '../catalog';
import { checkRowId, distinctIds, type Row, type RowId } from '../row';
import type { Runtime } from '../runtime';
import { type AnyTables, matchText, statementChunks } from '../sql/dialect';
import type { SortKey, Table } from '../table';
import { Keyset } from './keyset';
import type { PageOptions, QueryOptions, ReadOptions, RowPage } from './selector-api';

type Read = ReadOptions<AnyTables, string, string>;
type Query = QueryOptions<AnyTables, string, string>;

const READ_OPTIONS = ['fields', 'where', 'withDeleted'];
const QUERY_OPTIONS = [...READ_OPTIONS, 'orderBy'];

interface Reading {
  table: Table;
  access: Access;
  query: SelectQueryBuilder<AnyTables, string, Row>;
}

/** The `Selector` of a table whose types are not known. */
export class TableSelector {
  constructor(
    private readonly runtime: Runtime,
    private readonly tableName: string,
    private readonly principal?: Principal,
  ) {
    declaredTable(runtime.tables, tableName);
  }

  async byId(id: RowId, options?: Read): Promise<Row | undefined> {
    return (await this.byIds([checkRowId(id)], options))[0];
  }

  async byIds(ids: Iterable<RowId>, options: Read = {}): Promise<Row[]> {
    rejectUnknownOptions(options, READ_OPTIONS, 'byIds');
    const wanted = distinctIds(ids);
    const { table, query } = await this.read(options);
    const found = new Map<string, Row>();
    for (const chunk of statementChunks(wanted)) {
      for (const row of await query.where(table.idIn(chunk)).execute())
        found.set(table.keyOf(table.idOf(row)), row);
    }
    const keys = new Set(wanted.map((id) => table.keyOf(id)));
    return [...keys].map((key) => found.get(key)).filter((row) => row !== undefined);
  }

  async page(options: Query & PageOptions = {}): Promise<RowPage<Row>> {
    rejectUnknownOptions(options, [...QUERY_OPTIONS, 'limit', 'cursor'], 'page');
    const { cursor } = options;
    const limit = checkInteger(options.limit ?? 200, 'limit', 1, 10_000);
    const reading = await this.read(options);
    const keyset = new Keyset(reading.table, sortKeys(reading, options));
    const rest = cursor === undefined ? reading.query : reading.query.where(keyset.after(cursor));
    const rows = await rest
      .select(keyset.selections)
      .orderBy(keyset.order)
      .limit(limit + 1)
      .execute();
    const items = rows.slice(0, limit).map((row) => keyset.strip(row));
    const last = rows.length > limit ? rows[limit - 1] : undefined;
    return last ? { items, cursor: keyset.cursorAt(last) } : { items };
  }

  source(name: string, options: Query = {}): Handler<PageRequest<string>, RowPage<Row>> {
    rejectUnknownOptions(options, QUERY_OPTIONS, 'source');
    return defineHandler<PageRequest<string>, Promise<RowPage<Row>>>({
      name,
      execute: ({ input }) => this.page({ ...options, limit: input.limit, cursor: input.cursor }),
    });
  }

  async search(text: string, options: Read & { limit?: number } = {}): Promise<Row[]> {
    rejectUnknownOptions(options, [...READ_OPTIONS, 'limit'], 'search');
    if (typeof text !== 'string') throw invalidOption('text', 'the text to look for', text);
    const limit = checkInteger(options.limit ?? 10, 'limit', 1, 200);
    const reading = await this.read(options);
    const { table, access, query } = reading;
    if (table.search.length === 0) {
      throw new ValidationError('INVALID_OPTION', `"${table.name}" cannot be searched.`, {
        hint: 'Declare its "search" columns.',
        path: `tables.${table.name}.search`,
      });
    }
    // A match in a column that the caller cannot read would give its contents away.
    const columns = table.search.filter((column) => access.canRead(column));
    const term = text.trim();
    if (term === '' || columns.length === 0) return [];
    checkLength(term, 'text');
    const matches = (position: 'start' | 'anywhere'): ReturnType<typeof matchText> => {
      const tests = columns.map((column) => matchText(table.dialect, column, term, position));
      return sql`(${sql.join(tests, sql` or `)})`;
    };
    return query
      .where(matches('anywhere'))
      .orderBy(sql`case when ${matches('start')} then 0 else 1 end`)
      .orderBy(new Keyset(table, sortKeys(reading, {})).order)
      .limit(limit)
      .execute();
  }

  /** Default fields that the caller cannot read are left out; asking for one by name is an error. */
  private async read({ fields, where, withDeleted = false }: Read): Promise<Reading> {
    if (where !== undefined && typeof where !== 'function') {
      throw invalidOption('where', "a function such as (eb) => eb('name', '=', name)", where);
    }
    const table = (await this.runtime.catalog()).table(this.tableName);
    const access = await Access.of(table, this.principal);
    const columns = fields
      ? table.columnNames(fields, 'fields')
      : table.fields.filter((f) => access.canRead(f));
    access.checkRead(columns);
    const query = this.runtime.reader
      .selectFrom(table.name)
      .select([...new Set([table.id, ...columns])])
      .where(access.visibleRows)
      .where(allOf(where))
      .$if(!checkBoolean(withDeleted, 'withDeleted'), (live) => live.where(table.inState('live')));
    return { table, access, query };
  }
}

/** An order shows something of its columns, and a cursor holds their values, so they must be readable. */
function sortKeys({ table, access }: Reading, { orderBy }: Query): SortKey[] {
  if (orderBy === undefined) return table.order.filter(({ column }) => access.canRead(column.name));
  const keys = table.sortKeys(orderBy, 'orderBy');
  access.checkRead(keys.map(({ column }) => column.name));
  return keys;
}
