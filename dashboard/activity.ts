import type { z } from 'zod';
import type { Services } from './services';
import type { Activity, ActivityRange } from './wire/operations';

const MINUTE = 60_000;
const HOUR = 60 * MINUTE;

const RANGES = {
  '1h': { buckets: 12, width: 5 * MINUTE },
  '24h': { buckets: 12, width: 2 * HOUR },
  '7d': { buckets: 14, width: 12 * HOUR },
};

export async function readActivity(
  { client }: Services,
  { range, handler }: { range: z.infer<typeof ActivityRange>; handler?: string },
): Promise<z.infer<typeof Activity>> {
  const asOf = new Date();
  const { buckets: count, width } = RANGES[range];
  const buckets = [];
  for (let index = 1 - count; index <= 0; index++) {
    const since = (Math.floor(asOf.getTime() / width) + index) * width;
    const filter = { handler, since, until: since + width };
    const succeeded = await client.count({ ...filter, status: 'succeeded' });
    const failed = await client.count({ ...filter, status: 'failed' });
    buckets.push({ from: new Date(since), to: new Date(filter.until), succeeded, failed });
  }
  return { asOf, buckets };
}
