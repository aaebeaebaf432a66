import { mkdir, readdir, readFile, writeFile } from 'node:fs/promises';
import { join } from 'node:path';

export const RESULTS_DIR = join(__dirname, 'results');

export type ServerKind = 'embedded' | 'full' | 'given';

export interface Figure {
  subject: string;
  /** With its unit, such as `round trip, ms`. */
  metric: string;
  /** One for each round. */
  samples: number[];
}

/** One run of one part. */
export interface PartResult {
  v: 1;
  part: string;
  title: string;
  server: ServerKind;
  size: string;
  command: string;
  machine: string;
  date: string;
  figures: Figure[];
  /** The check that did not hold, or the error that ended the part. */
  failure?: string;
}

/** Each part and kind of server has a file of its own, so separate runs add up. */
export async function saveResult(dir: string, result: PartResult): Promise<void> {
  await mkdir(dir, { recursive: true });
  await writeFile(join(dir, `${result.part}.${result.server}.json`), `${JSON.stringify(result, null, 2)}\n`);
}

export async function loadResults(dir: string): Promise<PartResult[]> {
  const files = (await readdir(dir)).filter((name) => name.endsWith('.json')).sort();
  return Promise.all(
    files.map(async (name) => JSON.parse(await readFile(join(dir, name), 'utf8')) as PartResult),
  );
}

export function median(samples: readonly number[]): number {
  const sorted = samples.toSorted((a, b) => a - b);
  const middle = (sorted.length - 1) / 2;
  return ((sorted[Math.floor(middle)] ?? NaN) + (sorted[Math.ceil(middle)] ?? NaN)) / 2;
}

export function formatNumber(value: number): string {
  const digits = Math.abs(value) >= 100 ? { maximumFractionDigits: 0 } : { maximumSignificantDigits: 3 };
  return value.toLocaleString('en-US', digits);
}

/** The median, and the range of the rounds. */
export function formatFigure({ samples }: Figure): string {
  const range = `${formatNumber(Math.min(...samples))} to ${formatNumber(Math.max(...samples))}`;
  return `${formatNumber(median(samples))}${samples.length > 1 ? ` (${range})` : ''}`;
}
