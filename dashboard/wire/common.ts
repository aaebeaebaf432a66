// The schemas in this folder check requests, type the routes and the browser's code, and fill the OpenAPI document.

import { z } from 'zod';
import { suggestOption } from '../../src/checks';

/** An object that refuses a key it does not know, and names the nearest that it does. */
export function closed<Shape extends z.ZodRawShape>(shape: Shape): z.ZodObject<Shape, z.core.$strict> {
  return z.strictObject(shape, {
    error(issue) {
      if (issue.code !== 'unrecognized_keys') return undefined;
      const key = issue.keys[0]?.slice(0, 60) ?? '';
      return `${JSON.stringify(key)} is not known. ${suggestOption(key, Object.keys(shape))}`;
    },
  });
}

export const Value = z
  .unknown()
  .optional()
  .describe('Any JSON. What JSON lacks is written as { "$rich": "Date", "value": "2030-01-31T09:00:00Z" }.');

export const Duration = z.union([z.number(), z.string()]).describe('Milliseconds, or text such as "5m".');

export const Instant = z.string().describe('ISO 8601 with a zone, such as "2030-01-31T09:00:00Z".');

export const Problem = z
  .object({
    code: z.string(),
    message: z.string(),
    path: z.string().optional().describe('The field at fault.'),
  })
  .meta({ id: 'Problem' });
export type Problem = z.infer<typeof Problem>;

export const Session = z.object({
  user: z.object({ name: z.string(), role: z.enum(['reader', 'admin']) }),
  auth: z.enum(['none', 'token', 'host']),
  namespace: z.string(),
  taskQueue: z.string(),
  temporalUiUrl: z.string().optional(),
  hasRecords: z.boolean(),
});
