import { instantToMilliseconds } from './duration';
import { preview, ValidationError } from './errors';
import { readSteps, type Step, stepsInto, writeSteps } from './path';
import { formatPath } from './values';

const DECIMAL = /^[+-]?(\d+(\.\d*)?|\.\d+)(e[+-]?\d+)?$/i;

/** Reads and writes `value` in place, by paths such as `a.b[0].c`. For data that is not worth a schema. */
export function looseJson(value: unknown = {}): LooseJson {
  return new LooseJson(value, []);
}

/**
 * A view of a value, or of a place in it. In the typed reads, a blank (missing, `null`, or text of only
 * spaces) gives the fallback, and is an error without one. A value of another type is always an error.
 */
export class LooseJson {
  /** Use `looseJson()`. */
  constructor(
    private readonly root: unknown,
    private readonly prefix: readonly Step[],
  ) {}

  /** What is at this place. */
  get value(): unknown {
    return readSteps(this.root, this.prefix);
  }

  /** A view whose paths start at `path`. The place need not exist yet. */
  at(path: string): LooseJson {
    return new LooseJson(this.root, this.stepsTo(path));
  }

  /** The value as it is, or `undefined`. */
  get(path: string): unknown {
    return readSteps(this.root, this.stepsTo(path));
  }

  /** Text, or a number as text. */
  string<Fallback = never>(path: string, ...fallback: [Fallback?]): string | Fallback {
    return this.read(path, fallback, 'text', (found) =>
      typeof found === 'string' || typeof found === 'number' ? String(found) : undefined,
    );
  }

  /** A finite number, or decimal text such as `"12.5"`. */
  number<Fallback = never>(path: string, ...fallback: [Fallback?]): number | Fallback {
    return this.read(path, fallback, 'a number', (found) => toNumber(found, Number.isFinite));
  }

  /** Digits that a `number` cannot hold exactly are refused: read those with `string`. */
  integer<Fallback = never>(path: string, ...fallback: [Fallback?]): number | Fallback {
    return this.read(path, fallback, 'a whole number', (found) => toNumber(found, Number.isSafeInteger));
  }

  /** `true` or `false`, also as text in any case. */
  boolean<Fallback = never>(path: string, ...fallback: [Fallback?]): boolean | Fallback {
    return this.read(path, fallback, 'true or false', (found) => {
      const word = typeof found === 'string' ? found.trim().toLowerCase() : found;
      return [true, false].find((flag) => word === flag || word === String(flag));
    });
  }

  /** A `Date`, an ISO day, or an ISO time with a zone. A number is refused: it may count seconds or milliseconds. */
  date<Fallback = never>(path: string, ...fallback: [Fallback?]): Date | Fallback {
    return this.read(path, fallback, 'an ISO day, or an ISO time with a zone', (found) => {
      const time = typeof found === 'number' ? NaN : instantToMilliseconds(found);
      return Number.isNaN(time) ? undefined : new Date(time);
    });
  }

  /** A view of each item of an array. A blank is an empty list. */
  list(path: string): LooseJson[] {
    const steps = this.stepsTo(path);
    return this.read(path, [[]], 'an array', (found) =>
      Array.isArray(found)
        ? Array.from(found, (_item, index) => new LooseJson(this.root, [...steps, index]))
        : undefined,
    );
  }

  /** Creates what is missing on the way. */
  set(path: string, value: unknown): this {
    if (typeof this.root !== 'object' || this.root === null) {
      throw new ValidationError('INVALID_VALUE', `Nothing can be written into ${preview(this.root)}.`, {
        hint: 'Give looseJson an object or an array.',
        path,
      });
    }
    writeSteps(this.root, this.stepsTo(path), value);
    return this;
  }

  /** Does nothing for `undefined`, `null` or text of only spaces. */
  setIfNotBlank(path: string, value: unknown): this {
    return isBlank(value) ? this : this.set(path, value);
  }

  toJSON(): unknown {
    return this.value;
  }

  private stepsTo(path: string): Step[] {
    return [...this.prefix, ...stepsInto(this.value, path)];
  }

  private read<Value, Fallback>(
    path: string,
    fallback: [Fallback?],
    expected: string,
    convert: (found: unknown) => Value | undefined,
  ): Value | Fallback {
    const steps = this.stepsTo(path);
    const found = readSteps(this.root, steps);
    if (isBlank(found) && fallback.length > 0) return fallback[0] as Fallback;
    const converted = isBlank(found) ? undefined : convert(found);
    if (converted !== undefined) return converted;
    const fullPath = formatPath(steps);
    const fault = found === undefined ? 'missing' : preview(found);
    throw new ValidationError('INVALID_VALUE', `${fullPath} is ${fault}.`, {
      hint: `It must be ${expected}${isBlank(found) ? ', unless the read has a fallback' : ''}.`,
      path: fullPath,
    });
  }
}

function isBlank(value: unknown): boolean {
  return value == null || (typeof value === 'string' && value.trim() === '');
}

function toNumber(found: unknown, accepts: (value: unknown) => boolean): number | undefined {
  const number = typeof found === 'string' && DECIMAL.test(found.trim()) ? Number(found) : found;
  return accepts(number) ? (number as number) : undefined;
}
