import { z } from 'zod';
import { SEVERITIES } from '../../records/error-log-api';
import { closed, Instant, Value } from './common';

export const Tables = z.object({
  tables: z.array(
    z.object({
      name: z.string(),
      id: z.string(),
      columns: z.array(z.object({ name: z.string(), type: z.string(), nullable: z.boolean() })),
      fields: z.array(z.string()).describe('What is read by default.'),
      search: z.array(z.string()).describe('Empty where the table cannot be searched.'),
      softDelete: z.string().optional(),
    }),
  ),
});

export const Fields = z
  .union([z.string(), z.array(z.string())])
  .transform((names) => [names].flat())
  .optional();

export const Rows = z
  .object({ rows: z.array(z.record(z.string(), Value)), cursor: z.string().optional() })
  .meta({ id: 'Rows' });

export const ruleGroupFields = {
  table: z.string(),
  description: z.string().optional(),
  onPass: z.string().optional().describe('The handler to start for a row that passes.'),
  rules: z.array(
    closed({
      name: z.string(),
      sequence: z.number(),
      query: z.string(),
      next: z.string().optional(),
      evaluateNext: z.boolean().optional(),
    }),
  ),
};

export const RuleGroups = z.object({ groups: z.array(z.object({ name: z.string(), ...ruleGroupFields })) });

export const RuleOutcome = z
  .object({
    passed: z.boolean(),
    rules: z.array(z.object({ name: z.string(), passed: z.boolean() })),
    unitId: z.string().optional(),
  })
  .meta({ id: 'RuleOutcome' });

const placing = { order: z.number(), active: z.boolean() };

export const Triggers = z.object({
  enabled: z.boolean(),
  tables: z.array(
    z.object({
      table: z.string(),
      enabled: z.boolean(),
      triggers: z.array(
        z.object({
          ...placing,
          name: z.string(),
          on: z.array(z.string()),
          declared: z.object(placing),
          onError: z.enum(['abort', 'log']),
          enqueue: z.string().optional(),
          capture: z.boolean(),
        }),
      ),
    }),
  ),
});

const errorSource = {
  table: z.string().optional(),
  handler: z.string().optional(),
  module: z.string().optional(),
  action: z.string().optional(),
  externalId: z.string().optional(),
};

export const ErrorFilter = closed({
  ...errorSource,
  text: z.string().optional(),
  severity: z.enum(SEVERITIES).optional(),
  rowId: z.string().optional(),
  since: Instant.optional(),
  until: Instant.optional(),
  cursor: z.coerce.number().int().optional(),
});

export const ErrorEntries = z.object({
  entries: z.array(
    z.object({
      ...errorSource,
      id: z.number(),
      createdAt: z.date(),
      severity: z.enum(SEVERITIES),
      type: z.string(),
      message: z.string(),
      stack: z.string().optional(),
      rowIds: z.array(z.string()),
      fields: Value,
    }),
  ),
  cursor: z.string().optional(),
});

export const Backlog = z.object({
  pending: z.number(),
  oldestAt: z.date().optional(),
  capturedChanges: z.number(),
  bad: z.number(),
  badRows: z.array(
    z.object({
      id: z.number(),
      handler: z.string(),
      createdAt: z.date(),
      attempts: z.number(),
      error: z.string(),
    }),
  ),
});
