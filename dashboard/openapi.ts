import { z } from 'zod';
import type { JsonSchema } from '../src/schema';
import type { OpenRoute, Route } from './route';
import { Problem } from './wire/common';

type Operation = Record<string, unknown>;

/** Describes the route table. `groups` gives the routes by their tag. */
export function describeApi(
  groups: Record<string, readonly Route[]>,
  open: readonly OpenRoute[],
): JsonSchema {
  const schemas: Record<string, unknown> = {};
  const paths: Record<string, Record<string, Operation>> = {};

  /** Moves the schemas that have names to `components`, so that generated clients share their types. */
  function convert(schema: z.ZodType): JsonSchema {
    const converted = z.toJSONSchema(schema, {
      io: 'input',
      unrepresentable: 'any',
      override({ zodSchema, jsonSchema }) {
        if (zodSchema._zod.def.type === 'date')
          Object.assign(jsonSchema, { type: 'string', format: 'date-time' });
      },
    });
    const moved = JSON.stringify(converted).replaceAll('"#/$defs/', '"#/components/schemas/');
    const { $schema, $defs, ...rest } = JSON.parse(moved) as JsonSchema;
    Object.assign(schemas, $defs);
    return rest;
  }
  const json = (schema: z.ZodType): object => ({ 'application/json': { schema: convert(schema) } });

  for (const [tag, routes] of Object.entries(groups)) {
    for (const route of routes) {
      (paths[route.path] ??= {})[route.method.toLowerCase()] = {
        operationId: route.id,
        tags: [tag],
        summary: route.summary,
        'x-role': route.role,
        parameters: [
          ...pathParameters(route.path),
          ...(route.query ? queryParameters(convert(route.query)) : []),
        ],
        requestBody: route.body && { required: !route.body.safeParse({}).success, content: json(route.body) },
        responses: {
          ...(route.reply
            ? { 200: { description: 'Done.', content: json(route.reply) } }
            : { 204: { description: 'Done.' } }),
          default: { $ref: '#/components/responses/Refusal' },
        },
      };
    }
  }
  for (const { id, path, summary, contentType } of open) {
    const responses = { 200: { description: summary, content: { [contentType]: {} } } };
    paths[path] = {
      get: { operationId: id, tags: ['Open'], summary, 'x-role': 'anyone', security: [], responses },
    };
  }

  return {
    openapi: '3.1.0',
    info: {
      title: 'execution-units',
      version: '1',
      description: '`x-role` is the least role that may call an operation.',
    },
    // Relative to this document, so that it holds under any base path.
    servers: [{ url: '..' }],
    security: [{ token: [] }],
    paths,
    components: {
      responses: {
        Refusal: {
          description: 'What is wrong, and the way out.',
          content: json(z.object({ error: Problem })),
        },
      },
      schemas,
      securitySchemes: { token: { type: 'http', scheme: 'bearer', bearerFormat: 'JWT' } },
    },
  };
}

function pathParameters(path: string): object[] {
  return Array.from(path.matchAll(/\{(\w+)\}/g), ([, name]) => ({
    name,
    in: 'path',
    required: true,
    schema: { type: 'string' },
  }));
}

function queryParameters(query: JsonSchema): object[] {
  const { properties, required = [] } = query as {
    properties: Record<string, JsonSchema>;
    required?: string[];
  };
  return Object.entries(properties).map(([name, schema]) => ({
    name,
    in: 'query',
    required: required.includes(name),
    schema,
  }));
}
