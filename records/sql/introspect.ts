// Kysely's own introspection knows neither foreign keys, nor computed columns, nor SQLite's defaults.

import { SelectQueryNode, sql, TableNode } from 'kysely';
import { type AnyDb, dialectOf } from './dialect';

export interface Column {
  /** As the user's code spells it, which a plugin such as CamelCasePlugin may make differ from `quoted`. */
  name: string;
  quoted: string;
  type: string;
  nullable: boolean;
  /** The database computes it, or draws it from a sequence. */
  generated: boolean;
  /** The SQL that stands for the column's default in a list of values. */
  defaultSql: string;
  /** The `key` of each table that it is a foreign key to. */
  refersTo: string[];
}

export interface TableShape {
  /** Identifies the table in the database, however it was named. */
  key: string;
  quoted: string;
  /** Empty if there is no such table. */
  columns: Column[];
}

interface FoundColumn {
  key: string;
  name: string;
  type: string;
  nullable: unknown;
  generated: unknown;
  fallback: string;
  /** A JSON array. */
  parents: string;
}

/** SQLite takes `default "text"` in a table's definition, but would read it as a column elsewhere. */
const DOUBLE_QUOTED = /^\("((?:[^"]|"")*)"\)$/;

export async function introspect(db: AnyDb, table: string): Promise<TableShape> {
  const path = storedPath(db, table);
  const quoted = path.map(quote).join('.');
  const query = dialectOf(db) === 'postgres' ? postgresColumns(quoted) : sqliteColumns(path.at(-1));
  const { rows } = await query.execute(db.withoutPlugins());
  const names = await namesInCode(db, rows);
  const columns = rows.map((row, index) => ({
    name: names.get(index) ?? row.name,
    quoted: quote(row.name),
    type: row.type,
    nullable: Boolean(row.nullable),
    generated: Boolean(row.generated),
    defaultSql: row.fallback.replace(
      DOUBLE_QUOTED,
      (_, text: string) => `'${text.replaceAll('""', '"').replaceAll("'", "''")}'`,
    ),
    refersTo: JSON.parse(row.parents) as string[],
  }));
  return { key: rows[0]?.key ?? quoted, quoted, columns };
}

type ColumnQuery = ReturnType<typeof sql<FoundColumn>>;

function postgresColumns(table: string): ColumnQuery {
  return sql`
    select attrelid::text as key, attname as name, format_type(atttypid, -1) as type,
      not attnotnull as nullable, 'default' as fallback,
      attgenerated <> '' or attidentity <> '' or pg_get_serial_sequence(${table}, attname) is not null as generated,
      to_json(array(
        select confrelid::text from pg_constraint where contype = 'f' and conrelid = attrelid and attnum = any(conkey)
      ))::text as parents
    from pg_attribute where attrelid = to_regclass(${table}) and attnum > 0 and not attisdropped order by attnum`;
}

function sqliteColumns(table: string | undefined): ColumnQuery {
  return sql`
    select lower(${table}) as key, c.name, lower(c.type) as type, not (c."notnull" or c.pk) as nullable,
      c.hidden > 1 as generated, '(' || coalesce(c.dflt_value, 'null') || ')' as fallback,
      (select json_group_array(lower(k."table")) from pragma_foreign_key_list(${table}) k where k."from" = c.name)
        as parents
    from pragma_table_xinfo(${table}) c where c.hidden <> 1 order by c.cid`;
}

/** The table's schema and name after the user's plugins. */
function storedPath(db: AnyDb, table: string): string[] {
  const { query } = db.selectFrom(table).selectAll().compile();
  const node = SelectQueryNode.is(query) ? query.from?.froms[0] : undefined;
  if (!node || !TableNode.is(node)) return [table];
  const { schema, identifier } = node.table;
  return schema ? [schema.name, identifier.name] : [identifier.name];
}

/** Passes the names through the user's plugins, as the keys of a row whose values are their positions. */
async function namesInCode(db: AnyDb, columns: FoundColumn[]): Promise<Map<number, string>> {
  if (columns.length === 0) return new Map();
  const aliases = columns.map(({ name }, index) => `${index} as ${quote(name)}`);
  const { rows } = await sql.raw<object>(`select ${aliases.join(', ')}`).execute(db);
  return new Map(Object.entries(rows[0] ?? {}).map(([name, index]) => [Number(index), name]));
}

export function quote(identifier: string): string {
  return `"${identifier.replaceAll('"', '""')}"`;
}
