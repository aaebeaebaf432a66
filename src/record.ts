import type { Instant } from './duration';
import type { ExecutionMode } from './options';
import type { UnitError } from './result';
import type { FinalStatus, UnitStatus } from './status';
import type { PassedStep } from './stored';

/** A unit as the search index knows it. */
export interface UnitRecord {
  id: string;
  /** The latest run, for links into Temporal's Web UI. */
  runId: string;
  name: string;
  handler: string;
  description?: string;
  status: UnitStatus;
  mode: ExecutionMode;
  priority: number;
  referenceId?: string;
  correlationId: string;
  parentId?: string;
  taskQueue: string;
  skipUntil?: Date;
  createdAt: Date;
  finishedAt?: Date;
}

/** A unit as `get` gives it: exact, and in full. */
export interface UnitDetails extends UnitRecord {
  input: unknown;
  data: unknown;
  error?: UnitError;
  /** How many attempts have started. */
  attempts: number;
  /** Of a finished unit: from the start of its first attempt to its end. */
  durationMs?: number;
  progress?: unknown;
  /** Of an active unit: `queued`, `running`, `retrying`, or `waiting for` something. */
  phase?: string;
  attemptLog: AttemptRecord[];
  /** The runs that `rerun` replaced, oldest first. */
  earlierRuns: { runId: string; status: FinalStatus; finishedAt: Date; error?: UnitError }[];
  /** Of a chain: the steps that it carried on without, and why. */
  passedSteps?: PassedStep[];
}

export interface AttemptRecord {
  attempt: number;
  startedAt?: Date;
  durationMs?: number;
  error?: UnitError;
  /** Milliseconds by the names given to `ctx.measure`. */
  timings: Record<string, number>;
}

export interface LogLine {
  attempt: number;
  time: Date;
  level: string;
  message: string;
  fields: Record<string, unknown>;
}

export interface UnitFilter {
  handler?: string;
  status?: UnitStatus | readonly UnitStatus[];
  namePrefix?: string;
  correlationId?: string;
  parentId?: string;
  taskQueue?: string;
  /** Created at or after this. */
  since?: Instant;
  /** Created before this. */
  until?: Instant;
}

export interface Progress {
  total: number;
  succeeded: number;
  failed: number;
  cancelled: number;
  skipped: number;
  pending: number;
  /** The finished share, rounded down to a whole number. */
  percent: number;
}

export interface HandlerStats {
  handler: string;
  total: number;
  counts: Record<UnitStatus, number>;
  /** From due to finished, over this handler's share of the latest 1,000 finished units. */
  durationMs?: { samples: number; p50: number; p90: number; p99: number; max: number };
}
