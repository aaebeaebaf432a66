// What the workflows and the worker say to each other. It is kept in histories, so the rule at the top of
// `stored.ts` holds here too.

import type { UnitIdentity } from './context';
import { RESERVED_PREFIX } from './identity';
import type { Json } from './json';
import type { UnitError } from './result';
import type { FinalStatus } from './status';
import type {
  EarlierRun,
  FORMAT_VERSION,
  Journal,
  Lineage,
  ResumePoint,
  StoredOptions,
  StoredOutcome,
  StoredSchedule,
  UnitSpec,
  UnitTemplate,
} from './stored';
import type { LimitKind } from './throttle';

/** The signals of a unit. The first three are also for people, in the Web UI. */
export const SIGNALS = {
  hold: 'hold',
  release: 'release',
  reschedule: 'reschedule',
  permit: `${RESERVED_PREFIX}permit`,
} as const;

export type Configuration = Pick<UnitTemplate, 'defaults' | 'override' | 'inline'>;

/** The second argument of a handler's activity, after the input. */
export interface AttemptCall extends Configuration, Lineage, Pick<UnitTemplate, 'options'> {
  v: typeof FORMAT_VERSION;
  unit: UnitIdentity;
  idempotencyKey: string;
  /** A chain or batch only asks whether it may run. A source's data is needed, whatever `storeResult` says. */
  role?: 'plan' | 'source';
  /** What earlier activities of this unit used up and left behind. */
  before?: Tally;
  outcome?: StoredOutcome;
  permits?: Permits;
  /** Workers disagree on the defaults, as in a deploy: run with those given. */
  insist?: boolean;
}

export interface Tally {
  attempts: number;
  journal: Journal;
}

/** Why the worker did not call the handler. None of these spends an attempt. */
export type Directive =
  | { kind: 'configure'; configuration: Configuration }
  | { kind: 'define'; definition: UnitTemplate }
  | { kind: 'unknown'; known: string[]; servedByAnother: boolean }
  | { kind: 'paused'; room: string }
  | { kind: 'disabled' }
  | { kind: 'limited'; gate: Gate };

/** Its `trace` is the handler's span, under which the follow-ups run. */
export interface Completion extends Pick<Lineage, 'trace'> {
  kind: 'done';
  data?: Json;
  followUps?: UnitSpec[];
}

/** The result of a handler's activity. */
export type AttemptReport = (Completion | Directive) & Tally;

/** The details of the activity's failure, where no heartbeat carries them. */
export interface AttemptFailure extends Tally {
  /** For an inline attempt that may be retried: the wait before the next. */
  retryIn?: number;
  /** The worker saw the unit's cancellation, perhaps before the workflow has. */
  cancelled?: boolean;
}

/** The activity that a paused unit waits on, on a task queue that is polled only after a resume. */
export const WAIT_ACTIVITY = `${RESERVED_PREFIX}wait`;

export const GATE_WORKFLOW = `${RESERVED_PREFIX}gate`;
export const GATE_SIGNALS = { enter: 'enter', leave: 'leave' } as const;

export interface GateRule {
  limit: number;
  /** How long a permit rests once it is given back: the `per` of a rate limit, else 0. */
  cooldown: number;
}

/** One limit of one handler for one key. A workflow with this id hands out its permits. */
export interface Gate extends GateRule {
  id: string;
  handler: string;
  kind: LimitKind;
}

/** A unit's tickets grow, so that a late message about an old one is known as such. */
export interface Ticket {
  unitId: string;
  ticket: number;
}

export interface GateEntry extends Ticket, GateRule {
  priority: number;
  arrivedAt: number;
}

export interface GateAnswer {
  ticket: number;
  /** `false` where the gate's queue is full. */
  granted: boolean;
}

export type Permits = Partial<Record<LimitKind, { gateId: string; ticket: number }>>;

export interface PendingAttempt {
  running: boolean;
  /** Counted within this activity: the attempt that runs, or is next. */
  attempt: number;
  journal?: Journal;
  retryAt?: number;
}

export interface EndedUnit {
  id: string;
  status: FinalStatus;
  error?: UnitError;
  finalizers?: string[];
}

export interface Subscriber {
  unit: UnitTemplate;
  order?: number;
}

/** What it takes to run a finished unit again. */
export interface Predecessor {
  name?: string;
  earlierRuns: EarlierRun[];
  resume?: ResumePoint;
}

/** A firing of a schedule that has a filter. Both times are by the clock of Temporal's server. */
export interface Firing extends Required<Pick<StoredSchedule, 'name' | 'overlap' | 'filter'>> {
  firedAt: number;
  now: number;
}

export interface FiringVerdict {
  runs: boolean;
  /** Milliseconds to let pass first. */
  wait?: number;
}

/** The I/O that workflows need. Each is a local activity of the name `execution-units:<name>`. */
export interface Services {
  /** Gives `undefined` once the activity has ended. */
  inspectAttempt(activityId: string, pause: boolean): Promise<PendingAttempt | undefined>;
  /** Temporal refuses a workflow's own command to cancel itself. */
  cancelSelf(): Promise<void>;
  /** Gives `undefined` where this worker does not know the handler. */
  findDefaults(handler: string): Promise<StoredOptions | undefined>;
  findUnit(id: string): Promise<{ handler: string; answersTo: string[]; finished?: Predecessor } | undefined>;
  /** Those of `ids` that have ended, or are no longer stored. */
  findEnded(ids: string[]): Promise<EndedUnit[]>;
  loadInput(id: string): Promise<{ input?: Json } | undefined>;
  loadData(id: string): Promise<{ data?: Json } | undefined>;
  /** With `exact`, the worker first catches up with the store. */
  findSubscribers(type: string, exact: boolean): Promise<Subscriber[]>;
  judgeFiring(firing: Firing): Promise<FiringVerdict>;
  enterGate(gate: Gate, entry: GateEntry): Promise<void>;
  /** Which holders have ended without leaving, and the rule in force where this worker knows the handler. */
  reviewGate(gate: Gate, holders: string[]): Promise<{ gone: string[]; rule?: GateRule }>;
}
