import { z } from 'zod';
import { FINAL_STATUSES, UNIT_STATUSES } from '../../src/status';
import { closed, Duration, Instant, Problem, Value } from './common';

export const Status = z.enum(UNIT_STATUSES);
const Mode = z.enum(['synchronous', 'asynchronous']);

const UnitError = z
  .object({ message: z.string(), type: z.string(), stack: z.string().optional() })
  .meta({ id: 'UnitError' });

const identity = { id: z.string(), name: z.string(), correlationId: z.string() };

const record = {
  ...identity,
  runId: z.string(),
  handler: z.string(),
  description: z.string().optional(),
  status: Status,
  mode: Mode,
  priority: z.number(),
  referenceId: z.string().optional(),
  parentId: z.string().optional(),
  taskQueue: z.string(),
  skipUntil: z.date().optional(),
  createdAt: z.date(),
  finishedAt: z.date().optional(),
};

export const Unit = z.object(record).meta({ id: 'Unit' });

export const UnitDetails = z
  .object({
    ...record,
    input: Value,
    data: Value,
    progress: Value,
    error: UnitError.optional(),
    attempts: z.number(),
    durationMs: z.number().optional(),
    phase: z.string().optional(),
    attemptLog: z.array(
      z.object({
        attempt: z.number(),
        startedAt: z.date().optional(),
        durationMs: z.number().optional(),
        error: UnitError.optional(),
        timings: z.record(z.string(), z.number()),
      }),
    ),
    earlierRuns: z.array(
      z.object({ runId: z.string(), status: Status, finishedAt: z.date(), error: UnitError.optional() }),
    ),
    passedSteps: z.array(z.object({ step: z.number(), handler: z.string(), error: UnitError })).optional(),
  })
  .meta({ id: 'UnitDetails' });

export const Handle = z.object({ ...identity, duplicate: z.boolean() }).meta({ id: 'Handle' });

export const Result = z.object({
  unitId: z.string(),
  status: Status,
  data: Value,
  error: UnitError.optional(),
  attempts: z.number(),
  durationMs: z.number(),
});

export const Logs = z.object({
  lines: z.array(
    z.object({ attempt: z.number(), time: z.date(), level: z.string(), message: z.string(), fields: Value }),
  ),
});

export const filterFields = {
  handler: z.string().optional(),
  status: z
    .union([Status, z.array(Status).min(1)], `Give one or more of ${UNIT_STATUSES.join(', ')}`)
    .optional(),
  namePrefix: z.string().optional(),
  correlationId: z.string().optional(),
  parentId: z.string().optional(),
  taskQueue: z.string().optional(),
  since: Instant.optional(),
  until: Instant.optional(),
};

export const UnitPage = z.object({
  units: z.array(Unit),
  cursor: z.string().optional().describe('Absent on the last page.'),
});

export const Correlation = z.object({
  units: z.array(Unit).describe('Oldest first; at most 1,000.'),
  progress: z.object({
    total: z.number(),
    succeeded: z.number(),
    failed: z.number(),
    cancelled: z.number(),
    skipped: z.number(),
    pending: z.number(),
    percent: z.number(),
  }),
});

/** The options that a call and an override have in common. The client checks their ranges. */
export const runFields = {
  mode: Mode.optional(),
  priority: z.number().optional(),
  retry: closed({
    maxAttempts: z.number().optional(),
    initialInterval: Duration.optional(),
    backoffCoefficient: z.number().optional(),
    maxInterval: Duration.optional(),
  }).optional(),
  timeout: Duration.optional(),
  heartbeatTimeout: Duration.optional(),
  storeResult: z.boolean().optional(),
};

export const Submission = closed({
  handler: z.string().describe('The name of a handler, chain, batch or definition.'),
  input: Value,
  options: closed({
    ...runFields,
    name: z.string().optional(),
    description: z.string().optional(),
    referenceId: z.string().optional().describe('Makes it safe to send the request again.'),
    correlationId: z.string().optional(),
    parent: z.string().optional(),
    skipUntil: Instant.optional(),
    delay: Duration.optional(),
    onHold: z.boolean().optional(),
    finalizer: z.string().optional(),
    waitForChildren: z.boolean().optional(),
    taskQueue: z.string().optional(),
  }).optional(),
});

export const IfStatus = z.array(z.enum(FINAL_STATUSES)).min(1).optional();

/** How many units one bulk request acts on. */
export const BULK_SIZE = 100;

export const bulkFields = {
  ids: z.array(z.string()).max(BULK_SIZE).optional(),
  filter: closed(filterFields).optional().describe('Give this or "ids".'),
  cursor: z.string().optional().describe('From the answer before, with the same filter.'),
};

export const BulkReport = z
  .object({
    done: z.number(),
    passed: z.number().describe('Units that were gone, or no longer in a status to act on.'),
    failures: z.array(z.object({ id: z.string(), error: Problem })),
    cursor: z.string().optional().describe('Present while more units may match: send it back to go on.'),
  })
  .meta({ id: 'BulkReport' });
