import { isPlainObject } from '../../src/objects';
import type { JsonSchema } from '../../src/schema';

/** In the order in which they are tried, where a field allows several. Text is never made into another. */
const KINDS = [
  'any',
  'string',
  'integer',
  'number',
  'bigint',
  'boolean',
  'date',
  'date-time',
  'Date',
  'array',
  'object',
] as const;
export type Kind = (typeof KINDS)[number];

export interface Field {
  name: string;
  shape: Shape;
  required: boolean;
}

/** A name without its case, accents, spaces and punctuation. */
export function nameKey(name: string): string {
  return name
    .normalize('NFKD')
    .toLowerCase()
    .replace(/[\u0300-\u036F]|[^\p{L}\p{M}\p{N}]/gu, '');
}

/** What the import needs to know of a JSON Schema. Parts are read when asked for, as a schema may recur. */
export class Shape {
  readonly kinds: readonly Kind[];
  readonly nullable: boolean;
  /** The values that the schema lists one by one. */
  readonly choices: readonly unknown[];
  /** Whether it allows text beyond its choices. */
  readonly takesAnyText: boolean;
  /** Of a field of the kind `date-time`: the spellings that it accepts. */
  readonly pattern: RegExp | undefined;
  private readonly alternatives: readonly JsonSchema[];
  private knownFields: Field[] | undefined;
  private readonly parts = new Map<string, Shape>();

  private constructor(
    schemas: readonly unknown[],
    private readonly root: JsonSchema,
  ) {
    this.alternatives = schemas.flatMap((schema) => alternativesOf(schema, root, []));
    const kinds = this.alternatives.flatMap(kindsOf);
    this.kinds = KINDS.filter((kind) => kinds.includes(kind));
    this.nullable = kinds.includes('null');
    this.choices = this.alternatives.flatMap(choicesOf);
    this.takesAnyText = this.alternatives.some((s) => kindsOf(s).includes('string') && !choicesOf(s).length);
    const pattern = this.alternatives.find(({ format }) => format === 'date-time')?.pattern;
    this.pattern = typeof pattern === 'string' ? new RegExp(pattern) : undefined;
  }

  static of(schema: JsonSchema = {}): Shape {
    return new Shape([schema], schema);
  }

  allows(...kinds: Kind[]): boolean {
    return kinds.some((kind) => this.kinds.includes(kind));
  }

  /** Of a union of objects: the fields of them all, required where each one requires it. */
  get fields(): readonly Field[] {
    if (this.knownFields) return this.knownFields;
    const objects = this.alternatives.filter((schema) => kindsOf(schema).includes('object'));
    const declared = objects.flatMap(({ properties }) => Object.entries(asSchema(properties)));
    this.knownFields = [...new Set(declared.map(([name]) => name))].map((name) => {
      const schemas = declared.flatMap(([other, schema]) => (other === name ? [schema] : []));
      const shape = new Shape(schemas, this.root);
      const required = objects.every((schema) => asList(schema.required).includes(name));
      return { name, shape, required: required && !shape.allows('any') };
    });
    return this.knownFields;
  }

  /** The shape of keys that are not among the fields, where the schema keeps them. */
  get rest(): Shape | undefined {
    const schemas = this.alternatives.flatMap(({ properties, additionalProperties }) => {
      if (additionalProperties === undefined) return properties === undefined ? [{}] : [];
      return additionalProperties === false ? [] : [additionalProperties];
    });
    return schemas.length === 0 ? undefined : this.part('rest', schemas);
  }

  item(index: number): Shape {
    const arrays = this.alternatives.filter((schema) => kindsOf(schema).includes('array'));
    const inTuple = arrays.some(({ prefixItems }) => index < asList(prefixItems).length);
    const schemas = arrays.map(({ prefixItems, items }) => asList(prefixItems)[index] ?? items);
    return this.part(inTuple ? `item ${index}` : 'item', schemas.length === 0 ? [{}] : schemas);
  }

  /** The way to the field that a name stands for: `Address City` leads to `address`, then `city`. */
  find(name: string): Field[] | undefined {
    const exact = this.fields.find((field) => field.name === name);
    if (exact) return [exact];
    const [path, another] = this.pathsTo(nameKey(name));
    return another ? undefined : path;
  }

  private pathsTo(key: string): Field[][] {
    return this.fields.flatMap((field) => {
      const own = nameKey(field.name);
      if (own === '' || !key.startsWith(own)) return [];
      if (own === key) return [[field]];
      return field.shape.pathsTo(key.slice(own.length)).map((path) => [field, ...path]);
    });
  }

  private part(name: string, schemas: readonly unknown[]): Shape {
    const shape = this.parts.get(name) ?? new Shape(schemas, this.root);
    this.parts.set(name, shape);
    return shape;
  }
}

/** Follows references, and turns unions and intersections into a list of plain schemas. */
function alternativesOf(given: unknown, root: JsonSchema, followed: readonly unknown[]): JsonSchema[] {
  const { $ref, anyOf, oneOf, allOf, ...own } = asSchema(given);
  if (followed.includes($ref)) return [];
  const expand = (schema: unknown): JsonSchema[] =>
    alternativesOf(schema, root, $ref === undefined ? followed : [...followed, $ref]);
  const demands = [
    ...(typeof $ref === 'string' ? [expand(resolve($ref, root))] : []),
    ...[anyOf, oneOf].filter(Array.isArray).map((union) => union.flatMap(expand)),
    ...asList(allOf).map(expand),
  ];
  return demands.reduce((all, next) => all.flatMap((a) => next.map((b) => intersect(a, b))), [own]);
}

function intersect(left: JsonSchema, right: JsonSchema): JsonSchema {
  if (!left.properties || !right.properties) return { ...left, ...right };
  return {
    ...left,
    ...right,
    properties: { ...asSchema(left.properties), ...asSchema(right.properties) },
    required: [...asList(left.required), ...asList(right.required)],
  };
}

function resolve(reference: string, root: JsonSchema): unknown {
  const steps = reference.split('/').slice(1);
  return steps.reduce<unknown>(
    (at, step) => asSchema(at)[step.replace(/~1/g, '/').replace(/~0/g, '~')],
    root,
  );
}

function kindsOf(schema: JsonSchema): unknown[] {
  if (schema['x-type'] === 'date') return ['Date'];
  if (schema['x-type'] === 'bigint') return ['bigint'];
  const types = [
    schema.type ?? choicesOf(schema).map((value) => (value === null ? 'null' : typeof value)),
  ].flat();
  if (types.length === 0) return [schema.properties ? 'object' : 'any'];
  const isDate = schema.format === 'date' || schema.format === 'date-time';
  return types.map((type) => (type === 'string' && isDate ? schema.format : type));
}

function choicesOf(schema: JsonSchema): unknown[] {
  return 'const' in schema ? [schema.const] : asList(schema.enum);
}

function asSchema(value: unknown): JsonSchema {
  return isPlainObject(value) ? value : {};
}

function asList(value: unknown): unknown[] {
  return Array.isArray(value) ? value : [];
}
