// Turns a handler's JSON Schema into the fields of a form, and the filled form into an input.

import type { FormValues } from './form-values';

interface Schema {
  type?: string | string[];
  properties?: Record<string, Schema>;
  required?: string[];
  enum?: unknown[];
  format?: string;
  title?: string;
  description?: string;
  default?: unknown;
  minimum?: number;
  maximum?: number;
  'x-type'?: string;
}

export interface InputField {
  key: string;
  /** Unique in the form. */
  name: string;
  label: string;
  kind: 'text' | 'number' | 'day' | 'instant' | 'date' | 'bigint' | 'choice' | 'group' | 'json';
  /** In its own object. */
  required: boolean;
  schema: Schema;
  choices: unknown[];
  fields: InputField[];
}

/** Gives none for a schema that is not of an object with named fields. */
export function inputFields(schema: Schema | undefined, prefix = 'input'): InputField[] {
  if (schema?.type !== 'object') return [];
  return Object.entries(schema.properties ?? {}).map(([key, part], index) => {
    const name = `${prefix}.${index}`;
    const fields = inputFields(part, name);
    const choices = part.enum ?? (part.type === 'boolean' ? [true, false] : []);
    const kind = fields.length > 0 ? 'group' : choices.length > 0 ? 'choice' : kindOf(part);
    const required = schema.required?.includes(key) ?? false;
    return { key, name, label: part.title ?? key, kind, required, schema: part, choices, fields };
  });
}

function kindOf(schema: Schema): InputField['kind'] {
  if (schema['x-type'] === 'date' || schema['x-type'] === 'bigint') return schema['x-type'];
  if (schema.type === 'number' || schema.type === 'integer') return 'number';
  if (schema.type !== 'string') return 'json';
  return schema.format === 'date' ? 'day' : schema.format === 'date-time' ? 'instant' : 'text';
}

/** An empty field is left out, so that the schema's default applies. */
export function readInput(fields: readonly InputField[], form: FormValues): Record<string, unknown> {
  const entries = fields.map((field) => [field.key, readField(field, form)] as const);
  return Object.fromEntries(entries.filter(([, value]) => value !== undefined));
}

function readField({ kind, name, label, required, choices, fields }: InputField, form: FormValues): unknown {
  if (kind === 'group') {
    const group = readInput(fields, form);
    return required || Object.keys(group).length > 0 ? group : undefined;
  }
  const text = form.text(name);
  if (text === undefined) return undefined;
  switch (kind) {
    case 'choice':
      return choices[Number(text)];
    case 'instant':
      return form.instant(name);
    case 'date':
      return { $rich: 'Date', value: form.instant(name) };
    case 'bigint':
      return { $rich: 'BigInt', value: text };
    case 'number':
      return /^-?\d{16,}$/.test(text) ? form.json(name, label) : Number(text);
    case 'json':
      return form.json(name, label);
    default:
      return text;
  }
}
