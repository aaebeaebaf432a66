import type { StandardSchemaV1 } from '@standard-schema/spec';
import { checkBoolean, ifGiven, rejectUnknownOptions } from './checks';
import { ExecutionUnitsError, invalidOption, ValidationError } from './errors';
import type { Json } from './json';
import { checkLength } from './limits';
import { checkSchema, describeIssues } from './schema';
import { decodeValue } from './values';

/** A setting declared once in code, and read through the declaration with its type. */
export interface Setting<Value = unknown, Accepts = Value> {
  readonly key: string;
  /** It must validate synchronously, as `ctx.settings.get` does not wait. */
  readonly schema: StandardSchemaV1<Accepts, Value>;
  /** Used while nothing is stored. */
  readonly default?: NoInfer<Value>;
  readonly description?: string;
  /** Left out of an export, and cleared with the others of its kind. */
  readonly environmentSpecific?: boolean;
}

export interface SettingsReader {
  get<Value>(setting: Setting<Value, unknown>, fallback?: Value): Value;
  get<Value>(key: string, fallback: Value): Value;
  /** A missing setting with no fallback is an error. */
  get(key: string): unknown;
}

export function defineSetting<Value, Accepts>(setting: Setting<Value, Accepts>): Setting<Value, Accepts> {
  rejectUnknownOptions(
    setting,
    ['key', 'schema', 'default', 'description', 'environmentSpecific'],
    'defineSetting',
  );
  checkLength(setting.key, 'key');
  checkSchema(setting.schema, 'schema');
  ifGiven(setting.environmentSpecific, (flag) => checkBoolean(flag, 'environmentSpecific'));
  return Object.freeze({ ...setting });
}

export function settingKey(setting: Setting | string): string {
  return checkLength(typeof setting === 'object' ? setting.key : setting, 'key');
}

/** Gives the schema's output for a value of a declared setting. */
export function validateSetting(setting: Setting, value: unknown): unknown {
  const checked = setting.schema['~standard'].validate(value);
  if ('then' in checked)
    throw invalidOption('schema', 'a schema that validates synchronously', setting.schema);
  if (!checked.issues) return checked.value;
  throw new ValidationError(
    'INVALID_VALUE',
    `The value of the setting "${setting.key}" fails its schema: ${describeIssues(checked.issues)}.`,
    { hint: 'Set a valid value, or delete the stored one to use the default.', path: setting.key },
  );
}

/** Reads settings through `find`, which gives a key's stored value. */
export function settingsReader(find: (key: string) => { value?: Json } | undefined): SettingsReader {
  function get(setting: Setting | string, ...fallback: unknown[]): unknown {
    const key = settingKey(setting);
    const declared = typeof setting === 'object' ? setting : undefined;
    const stored = find(key);
    if (stored) {
      const value = decodeValue(stored.value);
      return declared ? validateSetting(declared, value) : value;
    }
    if (fallback.length > 0) return fallback[0];
    if (declared && 'default' in declared) return declared.default;
    throw new ExecutionUnitsError('NOT_FOUND', `The setting "${key}" is not set.`, {
      hint: 'Set it, or give a fallback.',
    });
  }
  return { get };
}
