import { MAX_LOG_BYTES, trimLogs } from '../src/journal';
import type { Json } from '../src/json';
import { cutText, jsonBytes } from '../src/limits';
import { compact } from '../src/objects';
import type { UnitError } from '../src/result';
import type { StoredAttempt, StoredLogLine, UnitSpec, UnitTemplate } from '../src/stored';

const MAX_TIMINGS = 50;
const MAX_TIMING_NAME_LENGTH = 100;

/** Collects what one attempt asks for and leaves behind. */
export class Recorder {
  readonly followUps: UnitSpec[] = [];
  readonly finalizers: UnitTemplate[] = [];
  progress: Json | undefined;
  /** Called for what should not wait for the next heartbeat. */
  onUrgentChange: (() => void) | undefined;
  private readonly startedAt = new Date().toISOString();
  private readonly clockStart = performance.now();
  private readonly timings = new Map<string, number>();
  private lines: StoredAttempt;
  private logBytes = 0;

  constructor(readonly attempt: number) {
    this.lines = { attempt };
  }

  get elapsed(): number {
    return performance.now() - this.clockStart;
  }

  addLine(line: StoredLogLine): void {
    (this.lines.logs ??= []).push(line);
    this.logBytes += jsonBytes(line);
    if (this.logBytes <= 2 * MAX_LOG_BYTES) return;
    this.lines = trimLogs(this.lines, MAX_LOG_BYTES);
    this.logBytes = MAX_LOG_BYTES;
  }

  /** Times under one name add up. Names beyond the limit are gathered under one. */
  addTiming(name: string, milliseconds: number): void {
    const cut = cutText(name, MAX_TIMING_NAME_LENGTH);
    const key = this.timings.has(cut) || this.timings.size < MAX_TIMINGS ? cut : '(others)';
    this.timings.set(key, (this.timings.get(key) ?? 0) + milliseconds);
  }

  /** The attempt as it stands. */
  entry(error?: UnitError): StoredAttempt {
    const timings = [...this.timings].map(([name, milliseconds]): [string, number] => [
      name,
      round(milliseconds),
    ]);
    return compact({
      ...trimLogs(this.lines, MAX_LOG_BYTES),
      startedAt: this.startedAt,
      durationMs: round(this.elapsed),
      error,
      timings: timings.length > 0 ? Object.fromEntries(timings) : undefined,
    });
  }
}

function round(milliseconds: number): number {
  return Math.round(milliseconds * 10) / 10;
}
