import type { z } from 'zod';
import { internalsOf } from '../client/internals';
import { allOf, toQuery } from '../client/query';
import { countRows } from '../client/search-index';
import type { Services } from './services';
import type { Activity, ActivityRange } from './wire/operations';

const MINUTE = 60_000;
const HOUR = 60 * MINUTE;

const RANGES = {
  '15m': { length: 15, width: MINUTE },
  '1h': { length: 12, width: 5 * MINUTE },
  '24h': { length: 12, width: 2 * HOUR },
  '7d': { length: 14, width: 12 * HOUR },
};

/** A bucket that ended this long ago has reached the index, and changes only as old units are deleted. */
const SETTLED_AFTER_MS = MINUTE;
const KEEP_SETTLED_MS = 15 * MINUTE;

type Bucket = z.infer<typeof Activity>['buckets'][number];

/** Counts runs by when they finished, with one call a bucket. A refresh counts only the latest. */
export async function readActivity(
  { client, figures, pace }: Services,
  { range, handler }: { range: z.infer<typeof ActivityRange>; handler?: string },
): Promise<z.infer<typeof Activity>> {
  const asOf = new Date();
  const { length, width } = RANGES[range];
  const finished = toQuery({ handler, status: ['succeeded', 'failed'] });

  async function countBucket(from: Date, to: Date): Promise<Bucket> {
    await pace.charts.turn();
    const within = allOf(
      finished,
      `CloseTime >= '${from.toISOString()}'`,
      `CloseTime < '${to.toISOString()}'`,
    );
    const { total, groups } = await countRows(
      internalsOf(client).gateway,
      `${within} GROUP BY ExecutionStatus`,
    );
    const succeeded = groups.get('Completed') ?? 0;
    return { from, to, succeeded, failed: total - succeeded };
  }

  const buckets: Bucket[] = [];
  for (let index = 1 - length; index <= 0; index++) {
    const start = (Math.floor(asOf.getTime() / width) + index) * width;
    const count = (): Promise<Bucket> => countBucket(new Date(start), new Date(start + width));
    const isSettled = start + width + SETTLED_AFTER_MS < asOf.getTime();
    buckets.push(
      await (isSettled ? figures.get(['bucket', handler, start, width], KEEP_SETTLED_MS, count) : count()),
    );
  }
  return { asOf, buckets };
}
