import { z } from 'zod';
import { closed, Duration, Value } from './common';
import { runFields, Status, Unit } from './units';

export const Override = closed({
  ...runFields,
  concurrency: closed({ limit: z.number() }).optional(),
  rateLimit: closed({ limit: z.number(), per: Duration }).optional(),
}).meta({ id: 'Override' });

const switches = { paused: z.boolean(), disabled: z.boolean(), override: Override.optional() };

export const Handlers = z.object({
  all: z.object(switches).describe('The switches set for "*".'),
  handlers: z.array(
    z.object({
      ...switches,
      name: z.string(),
      kind: z.enum(['handler', 'chain', 'batch', 'definition']),
      handler: z.string().optional(),
      description: z.string().optional(),
      inputSchema: z.record(z.string(), z.unknown()).optional(),
      taskQueue: z.string().optional(),
      served: z.boolean(),
      defaults: z.object(runFields),
      on: z.array(z.string()),
      concurrency: z.object({ limit: z.number(), keyed: z.boolean().optional() }).optional(),
      rateLimit: z.object({ limit: z.number(), per: z.number(), keyed: z.boolean().optional() }).optional(),
    }),
  ),
});

const asOf = z.date().describe('When the figures were read. They are shared between callers.');

export const Overview = z.object({
  asOf,
  handlers: z.array(
    z.object({
      handler: z.string(),
      total: z.number(),
      counts: z.record(Status, z.number()),
      durationMs: z
        .object({ samples: z.number(), p50: z.number(), p90: z.number(), p99: z.number(), max: z.number() })
        .optional(),
    }),
  ),
});

export const ActivityRange = z.enum(['15m', '1h', '24h', '7d']);

export const Activity = z.object({
  asOf,
  buckets: z.array(z.object({ from: z.date(), to: z.date(), succeeded: z.number(), failed: z.number() })),
});

export const settingFields = { value: Value, description: z.string().optional() };

export const Settings = z.object({
  settings: z.array(
    z.object({
      ...settingFields,
      key: z.string(),
      environmentSpecific: z.boolean(),
      updatedBy: z.string(),
      updatedAt: z.date(),
    }),
  ),
});

export const Schedules = z.object({
  schedules: z.array(
    z.object({
      name: z.string(),
      cron: z.string().optional(),
      every: z.string().optional(),
      timeZone: z.string(),
      target: z.string(),
      input: Value,
      taskQueue: z.string(),
      overlap: z.string(),
      catchUp: z.string(),
      paused: z.boolean(),
      nextRuns: z.array(z.date()),
      lastRuns: z.array(Unit),
    }),
  ),
});
