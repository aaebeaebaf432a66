import { checkOneOf, rejectUnknownOptions } from './checks';
import { checkTiming, TIMING_OPTIONS } from './cron/timing';
import { parseDuration } from './duration';
import { invalidOption, ValidationError } from './errors';
import { idFor } from './identity';
import { checkLength, checkSize, MAX_MESSAGE_BYTES } from './limits';
import { ExecutionMode } from './options';
import { OVERLAP_POLICIES, type ScheduleOptions } from './schedules-api';
import type { StoredSchedule, UnitTemplate } from './stored';
import { toTemplate } from './template';

export interface Declaration {
  schedule: StoredSchedule;
  unit: UnitTemplate;
}

const SCHEDULE_OPTIONS = [...TIMING_OPTIONS, 'name', 'target', 'input', 'options', 'overlap', 'catchUp'];

/** Temporal's own default is a year, so that a long outage would be followed by every run that it missed. */
const DEFAULT_CATCH_UP = '1h';
/** Temporal raises a shorter window to this without saying so. */
const MIN_CATCH_UP = 10_000;

export function checkSchedule(options: ScheduleOptions): Declaration {
  rejectUnknownOptions(options, SCHEDULE_OPTIONS, 'a schedule');
  const name = checkLength(options.name, 'name');
  const catchUp = parseDuration(options.catchUp ?? DEFAULT_CATCH_UP, 'catchUp');
  if (catchUp < MIN_CATCH_UP) throw invalidOption('catchUp', `at least '10s'`, options.catchUp);
  const overlap = checkOneOf(options.overlap ?? 'skip', 'overlap', OVERLAP_POLICIES);
  return { schedule: { name, timing: checkTiming(options), overlap, catchUp }, unit: checkRun(options) };
}

function checkRun({ target, input, options }: ScheduleOptions): UnitTemplate {
  const unit = toTemplate(target, input, options);
  if (unit.referenceId !== undefined) throw notForEachRun('referenceId', 'only the first could run');
  if (unit.parentId !== undefined) throw notForEachRun('parent', 'they would outlive it');
  checkSize(unit, "the schedule's input, steps and finalizer together", MAX_MESSAGE_BYTES);
  return { ...unit, options: { ...unit.options, mode: ExecutionMode.ASYNCHRONOUS } };
}

function notForEachRun(path: string, reason: string): ValidationError {
  return new ValidationError('INVALID_OPTION', `The runs of a schedule cannot have a "${path}": ${reason}.`, {
    hint: 'Leave it out. Each run has an id of its own, and a "correlationId" can tie them together.',
    path,
  });
}

export function scheduleIdFor(name: unknown): string {
  return idFor('schedule', checkLength(name, 'name'));
}

export function isScheduleId(id: string): boolean {
  return /^schedule[:#]/.test(id);
}

/** Starts the ids of a schedule's runs, and of no other's, since a schedule's id holds no `@`. */
export function runIdPrefix(scheduleId: string): string {
  return `${scheduleId}@`;
}
