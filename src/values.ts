// Users' values, to and from JSON. The serialisers on npm either wrap plain JSON, which Temporal's Web UI
// and callers in other languages must be able to read, or refuse a key named `__proto__`.

import { LimitError, ValidationError } from './errors';
import { type Json, RICH_KEY, STORED_UNDEFINED } from './json';
import { checkSize, MAX_VALUE_BYTES, MAX_VALUE_DEPTH, TOO_LARGE_HINT } from './limits';
import { isPlainObject, typeTag } from './objects';

/** A user's key that looks like the marker gains one `$` in storage. */
const MARKER_LIKE = /^\$+rich$/;

/** Encodes a value, and holds it to the limits of size and depth. `name` starts the path in errors. */
export function encodeValue(value: unknown, name: string, hint = TOO_LARGE_HINT): Json | undefined {
  if (value === undefined) return undefined;
  const encoded = new Encoder(name, hint).encode(value);
  checkSize(encoded, name, MAX_VALUE_BYTES, hint);
  return encoded;
}

class Encoder {
  private readonly ancestors = new Set<object>();
  private readonly steps: (string | number)[] = [];
  private parts = 0;
  private leastBytes = 0;

  constructor(
    private readonly name: string,
    private readonly hint: string,
  ) {}

  encode(value: unknown): Json {
    // Shared references can make a small object expand without end, so a hopeless one is not measured in full.
    this.leastBytes += typeof value === 'string' ? value.length : 1;
    if (++this.parts > MAX_VALUE_BYTES || this.leastBytes > 64 * MAX_VALUE_BYTES) throw this.farTooLarge();
    switch (typeof value) {
      case 'string':
      case 'boolean':
        return value;
      case 'number':
        if (Object.is(value, -0)) return rich('number', '-0');
        return Number.isFinite(value) ? value : rich('number', String(value));
      case 'bigint':
        return rich('BigInt', value.toString());
      case 'undefined':
        return STORED_UNDEFINED;
      case 'object':
        return value === null ? null : (encodeLeaf(value) ?? this.encodeContainer(value));
      default:
        throw this.refusal(`is a ${typeof value}`);
    }
  }

  private encodeContainer(value: object): Json {
    if (this.ancestors.has(value)) throw this.refusal('refers to itself (a cycle)');
    if (this.ancestors.size === MAX_VALUE_DEPTH) throw this.tooDeep();
    this.ancestors.add(value);
    const encoded = this.encodeContents(value);
    this.ancestors.delete(value);
    return encoded;
  }

  private encodeContents(value: object): Json {
    const tag = typeTag(value);
    if (tag === 'Array') return this.encodeItems(value as unknown[]);
    if (tag === 'Set') return rich('Set', this.encodeItems(value as Set<unknown>));
    if (tag === 'Map') {
      const entries = Array.from(value as Map<unknown, unknown>, (entry, index) =>
        entry.map((part) => this.encodeAt(index, part)),
      );
      return rich('Map', entries);
    }
    if (!isPlainObject(value) && hasToJson(value)) return this.encode(value.toJSON());
    if (tag !== 'Object') throw this.refusal(`is of type ${tag}`);
    return Object.fromEntries(
      Object.entries(value).map(([key, item]) => [
        MARKER_LIKE.test(key) ? `$${key}` : key,
        this.encodeAt(key, item),
      ]),
    );
  }

  private encodeItems(items: Iterable<unknown>): Json[] {
    return Array.from(items, (item, index) => this.encodeAt(index, item));
  }

  private encodeAt(step: string | number, value: unknown): Json {
    this.steps.push(step);
    const encoded = this.encode(value);
    this.steps.pop();
    return encoded;
  }

  private refusal(fault: string): ValidationError {
    const path = formatPath([this.name, ...this.steps]);
    return new ValidationError('INVALID_VALUE', `${path} ${fault}, which cannot be stored.`, {
      hint: 'Use plain data, Date, BigInt, Map, Set or byte arrays.',
      path,
    });
  }

  private tooDeep(): LimitError {
    const actual = MAX_VALUE_DEPTH + 1;
    return new LimitError(
      `${this.name} is nested at least ${actual} levels deep, over the limit of ${MAX_VALUE_DEPTH}.`,
      { hint: 'Flatten it.', limit: MAX_VALUE_DEPTH, actual },
    );
  }

  private farTooLarge(): LimitError {
    return new LimitError(
      `The size of ${this.name} is at least ${this.leastBytes} bytes, over the limit of 1 MiB.`,
      {
        hint: this.hint,
        limit: MAX_VALUE_BYTES,
        actual: this.leastBytes,
      },
    );
  }
}

function encodeLeaf(value: object): Json | undefined {
  switch (typeTag(value)) {
    case 'Date':
      return rich('Date', (value as Date).toJSON());
    case 'Uint8Array':
      return rich(Buffer.isBuffer(value) ? 'Buffer' : 'Uint8Array', toBase64(value as Uint8Array));
    case 'ArrayBuffer':
      return rich('ArrayBuffer', toBase64(new Uint8Array(value as ArrayBuffer)));
    case 'RegExp':
      return rich('RegExp', [(value as RegExp).source, (value as RegExp).flags]);
    case 'URL':
      return rich('URL', (value as URL).href);
    default:
      return undefined;
  }
}

function rich(type: string, value: Json): Json {
  return { [RICH_KEY]: type, value };
}

function hasToJson(value: object): value is { toJSON(): unknown } {
  return 'toJSON' in value && typeof value.toJSON === 'function';
}

function toBase64(bytes: Uint8Array): string {
  return Buffer.from(bytes).toString('base64');
}

export function formatPath(steps: readonly PropertyKey[]): string {
  const parts = steps.map((step, index) => {
    if (typeof step === 'number') return `[${step}]`;
    const key = String(step);
    if (index === 0) return key;
    return /^[\p{L}_$][\p{L}\p{N}_$]*$/u.test(key) ? `.${key}` : `[${JSON.stringify(key)}]`;
  });
  return parts.join('');
}

/** Gives a fresh copy of the value that was encoded. */
export function decodeValue(stored: Json | undefined): unknown {
  if (typeof stored !== 'object' || stored === null) return stored;
  if (Array.isArray(stored)) return stored.map(decodeValue);
  const revive = REVIVERS.get(stored[RICH_KEY]);
  try {
    if (revive) return revive(stored.value as never);
  } catch {
    // A caller in another language used the marker for data of its own, so it is read as plain data.
  }
  return Object.fromEntries(
    Object.entries(stored).map(([key, item]) => [
      key !== RICH_KEY && MARKER_LIKE.test(key) ? key.slice(1) : key,
      decodeValue(item),
    ]),
  );
}

const REVIVERS = new Map<unknown, (value: never) => unknown>(
  Object.entries({
    undefined: () => undefined,
    number: (text: string) => Number(text),
    BigInt: (digits: string) => BigInt(digits),
    Date: (text: string | null) => new Date(text ?? NaN),
    Set: (items: Json[]) => new Set(items.map(decodeValue)),
    Map: (entries: [Json, Json][]) => new Map(entries.map(([k, v]) => [decodeValue(k), decodeValue(v)])),
    Buffer: (base64: string) => Buffer.from(base64, 'base64'),
    Uint8Array: (base64: string) => new Uint8Array(Buffer.from(base64, 'base64')),
    ArrayBuffer: (base64: string) => new Uint8Array(Buffer.from(base64, 'base64')).buffer,
    RegExp: ([source, flags]: [string, string]) => new RegExp(source, flags),
    URL: (href: string) => new URL(href),
  }),
);
