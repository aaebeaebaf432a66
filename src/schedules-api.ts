import type { UnitHandle } from './client-api';
import type { Duration, Instant } from './duration';
import type { UnitOptions } from './options';
import type { UnitRecord } from './record';
import type { InputOf, Target } from './target';

export const OVERLAP_POLICIES = ['skip', 'queue', 'allow'] as const;

/** What becomes of a run that falls due while the one before it has not ended. */
export type OverlapPolicy = (typeof OVERLAP_POLICIES)[number];

/** When a schedule runs. Give either `cron` or `every`. */
export interface ScheduleTiming {
  /** Five fields are Unix cron; six or seven are Quartz. */
  cron?: string;
  /** Whole seconds, counted from 1970 in UTC: `'15m'` runs on the quarter hours. */
  every?: Duration;
  /** An IANA name such as `Europe/Berlin`, in which `cron` is read. @default 'UTC' */
  timeZone?: string;
}

export interface ScheduleOptions<T extends Target = Target> extends ScheduleTiming {
  name: string;
  target: T;
  input?: InputOf<T>;
  /** For each run. A reference id or a parent would tie all the runs to one unit. */
  options?: Omit<UnitOptions, 'referenceId' | 'parent'>;
  /** @default 'skip' */
  overlap?: OverlapPolicy;
  /** How late a run may still start after Temporal itself was down. At least 10 s. @default '1h' */
  catchUp?: Duration;
}

export type UpsertOutcome = 'created' | 'updated' | 'unchanged';

export interface PreviewOptions extends ScheduleTiming {
  /** Only instants after this. @default now */
  from?: Instant;
  /** At most 1,000. @default 5 */
  count?: number;
}

export interface ScheduleRecord {
  name: string;
  /** As it was declared. A schedule has either this or `every`. */
  cron?: string;
  /** Such as `15m`. */
  every?: string;
  timeZone: string;
  /** The name of the handler, chain, batch or definition. */
  target: string;
  input: unknown;
  taskQueue: string;
  overlap: OverlapPolicy;
  /** Such as `1h`. */
  catchUp: string;
  paused: boolean;
  /** The next five, soonest first. None while it is paused. */
  nextRuns: Date[];
  /** Up to five, newest first, with those that `trigger` started. They may lag. */
  lastRuns: UnitRecord[];
}

/** Starts a unit again and again, by the clock. A name that no schedule has is a `NOT_FOUND` error. */
export interface Schedules {
  /** Safe to call from every process as it starts. A paused schedule stays paused. */
  upsert<T extends Target>(schedule: ScheduleOptions<T>): Promise<UpsertOutcome>;
  /** Sorted by name. It may lag behind what other clients have declared. */
  list(): Promise<ScheduleRecord[]>;
  /** The instants at which such a schedule starts a unit. It stores nothing. */
  preview(options: PreviewOptions): Promise<Date[]>;
  /** Runs that fall due while it is paused are not made up for. */
  pause(name: string): Promise<void>;
  resume(name: string): Promise<void>;
  /** Starts one run now, even if the schedule is paused or a run is under way. */
  trigger(name: string): Promise<UnitHandle>;
  /** Runs that have started go on. */
  delete(name: string): Promise<void>;
}
