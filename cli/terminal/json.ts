import { typeTag } from '../../src/objects';

/** Plain JSON, as `jq` expects it. What JSON lacks is written as text or an array, so nothing is lost. */
export function toJson(value: unknown, indent = 0): string {
  return JSON.stringify(value ?? null, plainForm, indent);
}

function plainForm(this: Record<string, unknown>, key: string, value: unknown): unknown {
  // `value` has already been through `toJSON`, which turns a Buffer into an object.
  const original = this[key];
  switch (typeTag(original)) {
    case 'BigInt':
    case 'RegExp':
      return String(original);
    case 'Number':
      return Number.isFinite(original) ? original : String(original);
    case 'Map':
    case 'Set':
      return [...(original as Iterable<unknown>)];
    case 'Uint8Array':
    case 'ArrayBuffer':
      return Buffer.from(original as Uint8Array).toString('base64');
    default:
      return value;
  }
}
