import { randomUUID } from 'node:crypto';
import type { Figure } from './results';

export type Defer = (stop: () => unknown) => void;

/** What a part is given. */
export interface Bench {
  size: number;
  rounds: number;
  /** Starts the part's server, and gives its address. */
  server: () => Promise<string>;
  /** A new task queue. What is left running on it is ended with the part. */
  queue: () => string;
  /** Runs when the part ends, in reverse order. */
  defer: Defer;
  record: (figure: Figure) => void;
  say: (line: string) => void;
}

export interface Part {
  title: string;
  /** What `size` counts, and its default. */
  size: [count: number, of: string];
  /** For a part that is about one kind of server, whatever the command line says. */
  server?: 'embedded';
  run(bench: Bench): Promise<void>;
}

export function uniqueName(): string {
  return `bench-${randomUUID().slice(0, 8)}`;
}

/** Records a figure that is measured once. */
export function note(bench: Bench, subject: string, metric: string, value: number): void {
  bench.record({ subject, metric, samples: [value] });
}
