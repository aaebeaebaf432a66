import { unknownName } from './errors';
import { type AnyDb, dialectOf } from './sql/dialect';
import { introspect } from './sql/introspect';
import { waitWhenBusy } from './sql/transaction';
import { type AnyTableOptions, Table } from './table';

/** The declared tables, and how they refer to each other. */
export class Catalog {
  /** Each table comes after those that it refers to, as far as cycles allow. */
  readonly parentsFirst: Table[] = [];
  private readonly byName: Map<string, Table>;

  private constructor(readonly tables: readonly Table[]) {
    this.byName = new Map(tables.map((table) => [table.name, table]));
    const seen = new Set<Table>();
    const visit = (table: Table): void => {
      if (seen.has(table)) return;
      seen.add(table);
      tables.filter((parent) => refersTo(table, parent)).forEach(visit);
      this.parentsFirst.push(table);
    };
    tables.forEach(visit);
  }

  static async load(db: AnyDb, declared: ReadonlyMap<string, AnyTableOptions>): Promise<Catalog> {
    await waitWhenBusy(db);
    const tables: Table[] = [];
    for (const [name, options] of declared) {
      tables.push(new Table(name, dialectOf(db), await introspect(db, name), options));
    }
    return new Catalog(tables);
  }

  table(name: string): Table {
    return declaredTable(this.byName, name);
  }

  /** The table and all that refer to it, directly or not. */
  family(root: Table): Table[] {
    const family = new Set([root]);
    for (const parent of family) {
      for (const table of this.tables) if (refersTo(table, parent)) family.add(table);
    }
    return [...family];
  }
}

function refersTo(child: Table, parent: Table): boolean {
  return child.shape.columns.some((column) => column.refersTo.includes(parent.shape.key));
}

export function declaredTable<Value>(
  tables: ReadonlyMap<string, Value>,
  name: string,
  path = 'table',
): Value {
  const table = tables.get(name);
  if (table !== undefined) return table;
  throw unknownName(name, 'a declared table', tables.keys(), path);
}
