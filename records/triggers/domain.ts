import type { RowOf, TableName } from '../table-api';
import { setsValues, TRIGGER_EVENTS, type TriggerEvent } from './events';
import type { TableTrigger, TriggerContext, TriggerRow } from './trigger-api';

/** One table's defaults, validation and hooks as a class. An instance is a trigger like any other. */
export abstract class Domain<DB, T extends TableName<DB>> implements TableTrigger<DB, T> {
  abstract readonly table: T;
  /** @default the name of the class */
  readonly name: string = this.constructor.name;

  /** The events that the class has a hook for. */
  get on(): TriggerEvent[] {
    return TRIGGER_EVENTS.filter(
      (event) =>
        event in this ||
        (event === 'beforeInsert' && 'defaults' in this) ||
        (setsValues(event) && 'validate' in this),
    );
  }

  /** Defaults, then the event's hook, then validation, which so sees what will be written. */
  async run(ctx: TriggerContext<DB, T>): Promise<void> {
    const { event, rows } = ctx;
    if (event === 'beforeInsert' && this.defaults) {
      for (const { values } of rows) {
        const missing = Object.entries(this.defaults(values)).filter(
          ([field]) => values[field as keyof typeof values] === undefined,
        );
        Object.assign(values, Object.fromEntries(missing));
      }
    }
    await this[event]?.(ctx);
    if (setsValues(event) && this.validate) for (const row of rows) await this.validate(row);
  }

  /** Values for the fields that a new row leaves out. */
  protected defaults?(values: Partial<RowOf<DB, T>>): Partial<RowOf<DB, T>>;
  /** Called for each row before an insert or update. Refuse it with `row.addError`. */
  protected validate?(row: TriggerRow<RowOf<DB, T>>): unknown;

  protected beforeInsert?(ctx: TriggerContext<DB, T>): unknown;
  protected afterInsert?(ctx: TriggerContext<DB, T>): unknown;
  protected beforeUpdate?(ctx: TriggerContext<DB, T>): unknown;
  protected afterUpdate?(ctx: TriggerContext<DB, T>): unknown;
  protected beforeDelete?(ctx: TriggerContext<DB, T>): unknown;
  protected afterDelete?(ctx: TriggerContext<DB, T>): unknown;
  protected afterUndelete?(ctx: TriggerContext<DB, T>): unknown;
}
