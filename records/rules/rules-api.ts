import type { Chunk } from '../../src/batch';
import type { Duration } from '../../src/duration';
import type { Handler } from '../../src/handler';
import type { RowId } from '../row';

export interface Rule {
  name: string;
  /** The lowest is evaluated first. */
  sequence: number;
  /** A `select`, which passes if it gives a row. `{name}` binds a column of the row, or a given variable. */
  query: string;
  /** The rule that follows this one. @default the next by sequence */
  next?: string;
  /** Go on after a pass, which would otherwise end the group. */
  evaluateNext?: boolean;
}

export interface RuleGroup {
  name: string;
  /** The table whose rows the group is evaluated for. */
  table: string;
  description?: string;
  rules: Rule[];
  /** The name of a handler to start for each row that passes. Its input is the outcome. */
  onPass?: string;
}

export interface RuleOutcome {
  group: string;
  table: string;
  id: RowId;
  /** Whether the last rule that was evaluated passed. */
  passed: boolean;
  /** Those that were evaluated, in that order. */
  rules: { name: string; passed: boolean }[];
  /** The unit that `onPass` started. */
  unitId?: string;
}

export interface EvaluateOptions {
  /** These beat the row's columns of the same name. */
  variables?: Record<string, unknown>;
  /** The limit on one query. @default '5s' */
  timeout?: Duration;
  /** Start no unit. */
  dryRun?: boolean;
}

export interface Rules {
  /** Sorted by name. */
  list(): Promise<RuleGroup[]>;
  get(name: string): Promise<RuleGroup | undefined>;
  /** Creates or replaces the group. */
  save(group: RuleGroup): Promise<void>;
  delete(name: string): Promise<void>;
  evaluate(group: string, id: RowId, options?: EvaluateOptions): Promise<RuleOutcome>;
  evaluateAll(group: string, ids: Iterable<RowId>, options?: EvaluateOptions): Promise<RuleOutcome[]>;
  /** Evaluates the chunks of a batch, whose items are ids or rows and whose payload names the group. */
  readonly handler: Handler<Chunk<unknown, EvaluateOptions & { group: string }>, RuleOutcome[]>;
}
