import type { UnitError } from '../../src/result';
import type { UnitStatus } from '../../src/status';
import { toJson } from '../terminal/json';
import { type Span, type Style, styled } from '../terminal/text';

const STATUS_STYLES: Record<UnitStatus, Style> = {
  scheduled: 'cyan',
  held: 'yellow',
  active: 'cyan',
  succeeded: 'green',
  failed: 'red',
  cancelled: 'yellow',
  skipped: 'dim',
};

export function status(value: UnitStatus): Span {
  return styled(STATUS_STYLES[value], value);
}

/** In UTC, and in a form that `--since` takes back. */
export function time(date: Date): string;
export function time(date: Date | undefined): string | undefined;
export function time(date: Date | undefined): string | undefined {
  return date?.toISOString().replace(/\.\d+Z$/, 'Z');
}

/** Rounded for reading: `850ms`, `4.2s`, `3m 20s`, `2d 5h`. */
export function elapsed(milliseconds: number): string;
export function elapsed(milliseconds: number | undefined): string | undefined;
export function elapsed(milliseconds: number | undefined): string | undefined {
  if (milliseconds === undefined) return undefined;
  if (milliseconds < 999.5) return `${Math.round(milliseconds)}ms`;
  if (milliseconds < 59_950) return `${(milliseconds / 1000).toFixed(1)}s`;
  const seconds = Math.round(milliseconds / 1000);
  const minutes = Math.floor(seconds / 60);
  const hours = Math.floor(minutes / 60);
  if (hours >= 24) return `${Math.floor(hours / 24)}d ${hours % 24}h`;
  return hours > 0 ? `${hours}h ${minutes % 60}m` : `${minutes}m ${seconds % 60}s`;
}

/** A user's value, on one line where it is short. */
export function value(data: unknown): string[] | undefined {
  if (data === undefined) return undefined;
  const compact = toJson(data);
  return compact.length <= 80 ? [compact] : toJson(data, 2).split('\n');
}

export function errorSummary({ type, message }: UnitError): string {
  return `${type}: ${message}`;
}
