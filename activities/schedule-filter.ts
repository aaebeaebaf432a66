import type { Gateway } from '../client/gateway';
import { describeSchedule } from '../client/schedule-message';
import { dueFrom } from '../src/cron/firing';
import type { Firing, FiringVerdict } from '../src/protocol';
import { scheduleIdFor } from '../src/schedule';

/** About how long a firing that is not due takes to end, and Temporal to act on one that is. */
const MARGIN = 1000;

/**
 * Under `skip`, a firing that is not due keeps Temporal from starting one that is for as long as it is open,
 * as while no worker is up. It then runs in the place of the one that was skipped.
 */
export async function judgeFiring(gateway: Gateway, firing: Firing): Promise<FiringVerdict> {
  const { firedAt, now } = firing;
  const dueAt = dueFrom(firing.filter, firedAt);
  if (dueAt === firedAt) return { runs: true };
  if (firing.overlap !== 'skip' || dueAt === undefined || dueAt > now + MARGIN) return { runs: false };
  const schedule = (await describeSchedule(gateway, scheduleIdFor(firing.name)))?.schedule;
  if (!schedule || schedule.state?.paused) return { runs: false };
  // By staying open past the due time, it makes sure that Temporal does skip that firing.
  return { runs: true, wait: Math.max(0, dueAt + MARGIN - now) };
}
