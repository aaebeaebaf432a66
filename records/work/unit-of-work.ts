// The registering half of a unit of work. It knows no database, so that the test kit can use it too.

import { ExecutionUnitsError, invalidOption } from '../../src/errors';
import { eventTemplate } from '../../src/events';
import { compact, typeTag } from '../../src/objects';
import { identify, toSpec } from '../../src/spec';
import type { UnitSpec } from '../../src/stored';
import { checkRowId, copyRow, type Row, type RowId } from '../row';
import type { AnyTables } from '../sql/dialect';
import type { NewRow, UnitOfWork } from './work-api';

export type AnyWork = UnitOfWork<AnyTables>;

export class PendingRow implements NewRow {
  #id: RowId | undefined;

  constructor(readonly table: string) {}

  get id(): RowId {
    if (this.#id !== undefined) return this.#id;
    throw new ExecutionUnitsError('CONFLICT', `The new row of "${this.table}" has no id yet.`, {
      hint: 'Give the row itself as a column\'s value, give a function as a unit\'s input, or "await work.flush()".',
    });
  }

  written(id: RowId): void {
    this.#id = id;
  }

  /** So that a row in a unit's input or a handler's result is stored as its id. */
  toJSON(): RowId {
    return this.id;
  }
}

export interface Insert {
  kind: 'insert';
  table: string;
  row: PendingRow;
  values: Row;
}

/** A delete and an undelete have no values. */
export interface Amendment {
  kind: 'update' | 'delete' | 'undelete';
  table: string;
  row: PendingRow | RowId;
  values: Row;
}

export type Write = Insert | Amendment;

export interface WorkSink {
  trx(): AnyWork['trx'];
  write(write: Write): void;
  /** `spec` is to be called once the rows are written. */
  unit(spec: () => UnitSpec): void;
  flush(): Promise<void>;
}

export function createWork(sink: WorkSink): AnyWork {
  function amend(kind: Amendment['kind'], table: string, id: unknown, values: unknown = {}): void {
    if (id instanceof PendingRow && id.table !== table) {
      throw invalidOption('id', `a row of "${table}", not one of "${id.table}"`, id);
    }
    sink.write({ kind, table, row: id instanceof PendingRow ? id : checkRowId(id), values: ownCopy(values) });
  }

  function addUnit(given: unknown, toUnit: (value: never) => UnitSpec): void {
    // Where it can be, the unit is checked now, so that an error points at the caller.
    const spec = typeof given === 'function' ? undefined : toUnit(given as never);
    sink.unit(() => spec ?? toUnit((given as () => never)()));
  }

  return {
    get trx() {
      return sink.trx();
    },
    insert(table, values) {
      const row = new PendingRow(table);
      sink.write({ kind: 'insert', table, row, values: ownCopy(values) });
      return row;
    },
    update: (table, id, values) => amend('update', table, id, values),
    delete: (table, id) => amend('delete', table, id),
    undelete: (table, id) => amend('undelete', table, id),
    enqueue: (target, ...[input, options]) => addUnit(input, (value) => toSpec(target, value, options)),
    publish: (event) => addUnit(event, (value) => identify(eventTemplate(value))),
    flush: () => sink.flush(),
  };
}

function ownCopy(values: unknown): Row {
  if (typeTag(values) !== 'Object') throw invalidOption('values', 'an object of columns', values);
  return copyRow(compact(values as Row));
}

export function resolveLink<Value>(value: Value | PendingRow): Value | RowId {
  return value instanceof PendingRow ? value.id : value;
}

export function resolveLinks(values: Row): Row {
  return Object.fromEntries(Object.entries(values).map(([column, value]) => [column, resolveLink(value)]));
}
