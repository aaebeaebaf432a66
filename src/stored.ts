// What a unit keeps in Temporal. Units in flight outlive releases, so a field here may be added but never
// renamed or given a new meaning without a new FORMAT_VERSION and code that reads the old one.

import type { FiringFilter } from './cron/firing';
import type { Timing } from './cron/timing';
import type { Json } from './json';
import type { ExecutionMode } from './options';
import type { UnitError } from './result';
import type { RetryPolicy } from './retry';
import type { OverlapPolicy } from './schedules-api';
import type { FinalStatus } from './status';

export const FORMAT_VERSION = 1;

/** Checked options. Durations are milliseconds; the library's defaults are left out. */
export interface CheckedOptions {
  description?: string;
  mode?: ExecutionMode;
  priority?: number;
  skipUntil?: string;
  delay?: number;
  onHold?: boolean;
  retry?: Partial<RetryPolicy>;
  timeout?: number;
  heartbeatTimeout?: number;
  waitForChildren?: boolean;
  storeResult?: boolean;
  taskQueue?: string;
}

export interface StoredOptions extends CheckedOptions {
  finalizer?: UnitTemplate;
}

/** What to run and how, without an identity: a step, a finalizer, a definition or a schedule's target. */
export interface UnitTemplate {
  handler: string;
  input?: Json;
  /** The prefix of the unit's name. */
  label?: string;
  referenceId?: string;
  correlationId?: string;
  parentId?: string;
  /** From the call, and under that from a stored definition. */
  options?: StoredOptions;
  /** What the caller knows of the handler's defaults. The worker corrects this and the next two. */
  defaults?: StoredOptions;
  override?: StoredOptions;
  inline?: boolean;
  /** Present on a unit that runs other units instead of a handler. */
  plan?: Plan;
}

/** A template with an identity, ready to be started. It is plain JSON. */
export interface UnitSpec extends UnitTemplate {
  id: string;
  /** Ends the unit's name, and is its correlation id where it has no other. */
  uuid: string;
  /** The unit whose correlation id is to be looked up at submit. */
  correlationFrom?: string;
}

export type Plan = ChainPlan | BatchPlan | EventPlan;

export interface ChainPlan {
  kind: 'chain';
  /** In running order. An array is a group that runs side by side. */
  steps: (StepPlan | StepPlan[])[];
}

export interface StepPlan {
  unit: UnitTemplate;
  continueOnFailure?: boolean;
  continueOnSubmitFailure?: boolean;
  compensate?: UnitTemplate;
  /** Why the step cannot be submitted, where that was known when the chain was made. */
  refusal?: UnitError;
}

export interface BatchPlan {
  kind: 'batch';
  chunk: UnitTemplate;
  /** With neither `items` nor `source`, the batch's input holds the items. */
  items?: Json[];
  source?: UnitTemplate;
  chunkSize: number;
  concurrency: number;
  stopOnFailure: boolean;
}

export interface EventPlan {
  kind: 'event';
  type: string;
}

/** What a unit hands down to all that it starts. */
export interface Lineage {
  /** W3C trace context. */
  trace?: Record<string, string>;
  /** Set below a `unit.failed` event, so that a failing alert raises no alert. */
  alerting?: boolean;
  /** What the caller had just written to the stores, so that a worker that is behind catches up first. */
  revisions?: { control?: number; settings?: number };
}

/** The workflow's second argument. A caller in another language may leave it out. */
export interface UnitSettings extends Omit<UnitTemplate, 'handler' | 'input'>, Lineage {
  v: typeof FORMAT_VERSION;
  /** Absent where the workflow has to name and index itself, as under a schedule. */
  name?: string;
  /** On a run that Temporal started by the clock. */
  schedule?: StoredSchedule;
  /** For a finalizer: how its parent ended. */
  outcome?: StoredOutcome;
  /** On a rerun, oldest first. */
  earlierRuns?: EarlierRun[];
  /** Where a rerun chain or batch takes up. */
  resume?: ResumePoint;
  /** Set when the workflow continues as new: see `workflows/checkpoint.ts`. */
  checkpoint?: unknown;
}

/** A schedule as it was declared. Temporal keeps only its calendars, so this goes in the settings of its runs. */
export interface StoredSchedule {
  name: string;
  timing: Timing;
  overlap: OverlapPolicy;
  /** In milliseconds. */
  catchUp: number;
  /** Present where Temporal fires more often than a run is due. */
  filter?: FiringFilter;
}

export interface EarlierRun {
  runId: string;
  status: FinalStatus;
  finishedAt: string;
  error?: UnitError;
}

export type ResumePoint = ChainResume | BatchResume;

export interface ChainResume {
  kind: 'chain';
  /** By position, counting through groups. A step that has not run has no record. */
  steps: (StepRecord | null)[];
}

export interface StepRecord {
  /** `stuck` is a finished step whose compensation failed, so that its work still stands. */
  status: 'done' | 'passed' | 'failed' | 'compensated' | 'stuck';
  /** Kept while it fits, since the step's own unit may pass its retention before the chain ends. */
  kept?: { data?: Json };
}

export interface BatchResume {
  kind: 'batch';
  /** How many chunks have been started, and how many items they held. */
  chunks: number;
  items: number;
  itemsDone: number;
  /** The source's next page, and how many of its items are already in chunks. */
  cursor?: Json;
  offset: number;
  exhausted: boolean;
  /** Numbers of the chunks that failed or were cancelled. */
  failed: number[];
}

export interface StoredLogLine {
  time: string;
  level: string;
  message: string;
  fields?: Record<string, Json>;
}

export interface StoredAttempt {
  attempt: number;
  /** Absent for an attempt that was lost with its worker before it reported anything. */
  startedAt?: string;
  durationMs?: number;
  error?: UnitError;
  timings?: Record<string, number>;
  logs?: StoredLogLine[];
  /** How many lines were left out to stay within the bound. */
  droppedLogs?: number;
}

/** What the attempts so far have left behind. It travels as the activity's heartbeat details. */
export interface Journal {
  attempts: StoredAttempt[];
  progress?: Json;
  finalizers?: UnitTemplate[];
  /** In a failed attempt's last heartbeat, since Temporal sets no backoff for an activity that is paused. */
  retryAt?: number;
}

/** The workflow's result, or the details of its failure. */
export interface StoredResult {
  v: typeof FORMAT_VERSION;
  status: FinalStatus;
  data?: Json;
  attempts: number;
  meta: {
    durationMs: number;
    error?: UnitError;
    progress?: Json;
    attemptLog?: StoredAttempt[];
    /** Ids of the finalizers that were started, for a chain to wait on. */
    finalizers?: string[];
    passedSteps?: PassedStep[];
    resume?: ResumePoint;
  };
}

/** A step that a chain carried on without. */
export interface PassedStep {
  step: number;
  handler: string;
  error: UnitError;
}

export interface StoredOutcome {
  unitId: string;
  status: FinalStatus;
  data?: Json;
  error?: UnitError;
  attempts: number;
  durationMs: number;
}
