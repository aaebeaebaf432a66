import { METRIC } from './names';
import { median } from './results';

export const IN_FLIGHT = 32;
const ROUND_TRIPS = 20;

/** The figures of one round, by metric. */
export type Sample = Record<string, number>;

/** In milliseconds. */
export async function timed(work: () => Promise<unknown>): Promise<number> {
  const start = performance.now();
  await work();
  return performance.now() - start;
}

export async function perSecond(count: number, work: () => Promise<unknown>): Promise<number> {
  return (1000 * count) / (await timed(work));
}

/** Makes `count` calls, `IN_FLIGHT` at a time. */
export async function repeat(count: number, call: (index: number) => Promise<unknown>): Promise<void> {
  let next = 0;
  await inLanes(async () => {
    while (next < count) await call(next++);
  });
}

/** The median time of `count` calls in a row. */
export async function roundTrip(call: () => Promise<unknown>, count = ROUND_TRIPS): Promise<number> {
  const times: number[] = [];
  while (times.length < count) times.push(await timed(call));
  return median(times);
}

/** One call at a time, and then `IN_FLIGHT` at a time for `seconds`. */
export async function drive(call: () => Promise<unknown>, seconds: number): Promise<Sample> {
  const latency = await roundTrip(call);
  const deadline = performance.now() + seconds * 1000;
  let done = 0;
  const elapsed = await timed(() =>
    inLanes(async () => {
      for (; performance.now() < deadline; done++) await call();
    }),
  );
  return { [METRIC.roundTrip]: latency, [METRIC.throughput]: (1000 * done) / elapsed };
}

function inLanes(lane: () => Promise<void>): Promise<unknown> {
  return Promise.all(Array.from({ length: IN_FLIGHT }, lane));
}
