import type { StandardSchemaV1 } from '@standard-schema/spec';
import { describeHandler, isHandler } from '../../src/handler';
import { isPlainObject } from '../../src/objects';
import type { HandlerRecord } from '../../src/operations-api';
import { type JsonSchema, toJsonSchema } from '../../src/schema';
import type { Runnable } from '../handlers-file';
import type { InputRules } from './importer';
import { decodeValue } from '../../src/values';

/** From the handler's own code. Its schema judges each row exactly as the worker will. */
export function rulesOfCode(target: Runnable, shared?: Record<string, unknown>): InputRules {
  if (!isHandler(target)) return { shared };
  const payload = decodeValue(describeHandler(target).payload);
  return {
    description: target.input && toJsonSchema(target.input),
    schema: target.input,
    shared: isPlainObject(payload) ? { ...payload, ...shared } : shared,
  };
}

/** From what a worker registered. Checks that JSON Schema cannot express are left to the worker. */
export async function rulesOfRecord(
  record: HandlerRecord,
  all: readonly HandlerRecord[],
  shared?: Record<string, unknown>,
): Promise<InputRules> {
  const description = record.inputSchema ?? all.find(({ name }) => name === record.handler)?.inputSchema;
  if (record.kind === 'definition') return { description, shared, partial: true };
  return { description, shared, schema: description && (await validatorOf(description)) };
}

async function validatorOf(description: JsonSchema): Promise<StandardSchemaV1 | undefined> {
  const { fromJSONSchema } = await import('zod');
  const lenient = JSON.parse(JSON.stringify(description), withoutGuesses) as JsonSchema;
  try {
    return fromJSONSchema(lenient);
  } catch {
    // It uses a keyword that zod lacks. Types and required fields are still checked, by the conversion.
    return undefined;
  }
}

/** A format is looser or stricter in each library, and a pattern of the user's own has lost its flags. */
function withoutGuesses(_key: string, part: unknown): unknown {
  if (!isPlainObject(part) || ![part.type].flat().includes('string')) return part;
  const { format, pattern, ...rest } = part;
  const isExact = typeof pattern === 'string' && format !== undefined && !pattern.includes('\\p');
  return isExact ? { ...rest, pattern } : rest;
}
