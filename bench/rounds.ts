import type { Sample } from './load';
import type { Bench } from './part';
import { formatNumber } from './results';

/** How to measure one round, by subject. */
export type Contestants = Record<string, () => Promise<Sample>>;

/** After a warm-up, the contestants take turns, and each round reverses their order, so that drift hits all alike. */
export async function alternate(bench: Bench, contestants: Contestants): Promise<void> {
  const all = Object.entries(contestants).map(([subject, measure]) => ({
    subject,
    measure,
    rounds: [] as Sample[],
  }));
  for (let round = 0; round <= bench.rounds; round++) {
    for (const { subject, measure, rounds } of round % 2 === 0 ? all : all.toReversed()) {
      const sample = await measure();
      if (round > 0) rounds.push(sample);
      const shown = Object.entries(sample).map(([metric, value]) => `${metric}: ${formatNumber(value)}`);
      bench.say(`${round === 0 ? 'warm-up' : `round ${round}`}  ${subject}  ${shown.join('  ')}`);
    }
  }
  for (const { subject, rounds } of all) {
    for (const metric of Object.keys(rounds[0] ?? {}))
      bench.record({ subject, metric, samples: rounds.flatMap((sample) => sample[metric] ?? []) });
  }
}
