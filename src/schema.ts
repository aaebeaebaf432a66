import type { StandardSchemaV1 } from '@standard-schema/spec';
import { invalidOption } from './errors';
import { formatPath } from './values';

const MAX_ISSUES_SHOWN = 10;

export function checkSchema(value: unknown, path: string): void {
  const standard = (value as Partial<StandardSchemaV1> | null | undefined)?.['~standard'];
  if (typeof standard?.validate !== 'function') {
    throw invalidOption(path, 'a Standard Schema, such as one of zod, valibot or arktype', value);
  }
}

/** One line that names each field at fault. */
export function describeIssues(issues: readonly StandardSchemaV1.Issue[]): string {
  const shown = issues.slice(0, MAX_ISSUES_SHOWN).map(({ path = [], message }) => {
    const steps = path.map((step) => (typeof step === 'object' ? step.key : step));
    return steps.length === 0 ? message : `${formatPath(steps)}: ${message}`;
  });
  const more = issues.length - shown.length;
  return [...shown, ...(more > 0 ? [`and ${more} more`] : [])].join('; ');
}

export type JsonSchema = Record<string, unknown>;

interface JsonSchemaConverter {
  jsonSchema?: { input(options: { target: string; libraryOptions: object }): JsonSchema };
}

/**
 * The JSON Schema of what a schema accepts, where its library offers one. zod's dates and bigints, which
 * JSON Schema lacks, are marked `x-type: 'date'` and `x-type: 'bigint'`.
 */
export function toJsonSchema(schema: StandardSchemaV1): JsonSchema | undefined {
  const libraryOptions = {
    unrepresentable: 'any',
    override({
      zodSchema,
      jsonSchema,
    }: {
      zodSchema: { _zod: { def: { type: string } } };
      jsonSchema: JsonSchema;
    }) {
      const { type } = zodSchema._zod.def;
      if (type === 'date' || type === 'bigint') jsonSchema['x-type'] = type;
    },
  };
  try {
    const converter = (schema['~standard'] as JsonSchemaConverter).jsonSchema;
    const converted = converter?.input({ target: 'draft-2020-12', libraryOptions });
    return converted && (JSON.parse(JSON.stringify(converted)) as JsonSchema);
  } catch {
    // The schema still validates; only forms and imports go without a description of it.
    return undefined;
  }
}
