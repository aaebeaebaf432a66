import { parseJson } from '../../src/json-text';

/** What was typed in a form, by the names of its fields. */
export class FormValues {
  constructor(private readonly values: { get(name: string): unknown }) {}

  /** `undefined` where the field is empty. */
  text(name: string): string | undefined {
    const value = this.values.get(name);
    return typeof value === 'string' && value !== '' ? value : undefined;
  }

  number(name: string): number | undefined {
    const text = this.text(name);
    return text === undefined ? undefined : Number(text);
  }

  flag(name: string): boolean {
    return this.text(name) !== undefined;
  }

  /** Of a `datetime-local` field, which is in the browser's time zone. */
  instant(name: string): string | undefined {
    const text = this.text(name);
    return text === undefined ? undefined : new Date(text).toISOString();
  }

  json(name: string, label: string): unknown {
    const text = this.text(name)?.trim();
    try {
      return text ? parseJson(text) : undefined;
    } catch (cause) {
      throw new Error(`${label} cannot be read as JSON. ${(cause as Error).message}.`, { cause });
    }
  }
}
