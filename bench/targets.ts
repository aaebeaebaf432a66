import { METRIC as M, SUBJECT as S } from './names';
import { median, type PartResult } from './results';

type Target = [subject: string, metric: string, bound: 'at least' | 'at most', ratio: number, of: string];

const TARGETS: Target[] = [
  [S.unit, M.throughput, 'at least', 0.9, S.handWritten],
  [S.workerClient, M.throughput, 'at least', 1, S.handWritten],
  [S.workerClient, M.roundTrip, 'at most', 1, S.handWritten],
  [S.inline, M.throughput, 'at least', 1.6, S.handWritten],
  [S.inline, M.roundTrip, 'at most', 0.6, S.handWritten],
  [S.submitAll, M.starts, 'at least', 0.9, S.bareStarts],
  [S.chunksOf200, M.items, 'at least', 0.9, S.bullmqBulk],
  [S.chunksOf1000, M.items, 'at least', 3, S.bullmqBulk],
  [S.embedded, M.roundTrip, 'at most', 0.5, S.untuned],
  [S.ours, M.import, 'at most', 1.2, S.sdk],
  [S.ours, M.workerStart, 'at most', 1, S.sdk],
  [S.allStored, M.get, 'at most', 2, S.fewStored],
  [S.allStored, M.list, 'at most', 2, S.fewStored],
  [S.allStored, M.overview, 'at most', 2, S.fewStored],
];

export interface Verdict {
  work: string;
  baseline: string;
  target: string;
  /** The ratio of the medians. */
  measured: string;
  outcome: 'met' | 'missed';
}

/** The targets that a result has both figures for. A ratio is never taken across runs. */
export function verdicts({ figures }: PartResult): Verdict[] {
  return TARGETS.flatMap(([subject, metric, bound, wanted, baseline]) => {
    const [ours, theirs] = [subject, baseline].map((name) =>
      figures.find((figure) => figure.subject === name && figure.metric === metric),
    );
    if (!ours || !theirs) return [];
    const ratio = median(ours.samples) / median(theirs.samples);
    const isMet = bound === 'at least' ? ratio >= wanted : ratio <= wanted;
    // Rounded against us, so that a miss never reads like the target.
    const shown = (bound === 'at least' ? Math.floor : Math.ceil)(100 * ratio) / 100;
    return {
      work: `${subject}: ${metric}`,
      baseline,
      target: `${bound} ${wanted}x`,
      measured: `${shown.toFixed(2)}x`,
      outcome: isMet ? 'met' : 'missed',
    };
  });
}
