import type { UnitIdentity } from '../src/context';
import type { Json } from '../src/json';
import { cutText } from '../src/limits';
import type { Tally } from '../src/protocol';
import type { UnitError } from '../src/result';
import type { FinalStatus } from '../src/status';
import type { Lineage, PassedStep, ResumePoint, UnitSpec, UnitTemplate } from '../src/stored';
import { toUnitError } from '../src/unit-error';
import { ExecutionUnitsError } from '../src/errors';

/** A handler to be attempted until it gives an answer: the unit's own, or a batch's source. */
export interface Job extends Tally {
  unit: UnitTemplate;
  /** The end of a backoff that the workflow keeps, since no activity does. */
  retryAt?: number;
  unknownSince?: number;
  /** Where a definition sends the attempts of a unit that was started on another queue. */
  taskQueue?: string;
  /** Whether a worker has confirmed or corrected the caller's idea of the handler's defaults. */
  consulted?: boolean;
}

/** How a unit's work ended. */
export interface Ending extends Pick<Lineage, 'trace'> {
  status: FinalStatus;
  data?: Json;
  error?: UnitError;
  followUps?: UnitSpec[];
  passedSteps?: PassedStep[];
  resume?: ResumePoint;
}

/** A unit that this one waits for. */
export interface Child {
  id: string;
  handler: string;
  /** Its place in the parent's plan: a step's position, or a chunk's number. */
  slot: number;
  /** How many items a chunk holds. */
  size?: number;
  /** What the parent's cancellation does. A unit that the parent did not start is only left behind. */
  onCancel: 'cancel' | 'leave' | 'wait';
}

/** For a finished unit with a child's id: take its result, rerun it, or take only a success after an ISO time. */
export type IfFinished = 'adopt' | 'rerun' | { adoptSuccessAfter: string };

/** All that a unit knows, as plain JSON, so that it can continue as new at any wait. */
export interface UnitState {
  identity: UnitIdentity;
  createdAt: number;
  job: Job;
  cancelled?: boolean;
  children: Child[];
  /** Where a chain, a batch or an event stands, and since when it has run. */
  plan?: { startedAt: number; position?: unknown };
  progress?: Json;
  ending?: Ending;
  /** The input was too large to carry, and is in the first run's history. */
  inputLeftBehind?: boolean;
}

export const CANCELLED: Ending = {
  status: 'cancelled',
  error: { type: 'Cancelled', message: 'The unit was cancelled.' },
};

export function failed(type: string, message: string): Ending {
  return { status: 'failed', error: { type, message } };
}

/** The library's own refusals end a unit. Anything else is a bug, and must fail only the workflow task. */
export function refusalOf(thrown: unknown): UnitError {
  if (!(thrown instanceof ExecutionUnitsError)) throw thrown;
  const { type, message } = toUnitError(thrown);
  return { type, message };
}

const MAX_CAUSE_LENGTH = 3000;

/** Names a child and why it failed. The end of the cause is kept, since that is where its root is. */
export function blame(
  type: string,
  who: string,
  status: FinalStatus,
  cause: UnitError | undefined,
): UnitError {
  const text = cause?.message ?? 'No reason was given.';
  const head = cutText(text, MAX_CAUSE_LENGTH / 2);
  const tail = text.slice(-MAX_CAUSE_LENGTH / 2).replace(/^[\uDC00-\uDFFF]/, '');
  const reason = text.length > MAX_CAUSE_LENGTH ? `${head} … ${tail}` : text;
  return { type, message: `${who} ${status === 'failed' ? 'failed' : `was ${status}`}: ${reason}` };
}
