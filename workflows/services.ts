import { scheduleLocalActivity } from '@temporalio/workflow';
import { RESERVED_PREFIX } from '../src/identity';
import type { Services } from '../src/protocol';

/** Asks the worker. These calls only talk to Temporal, so they are retried until it answers. */
export function ask<Name extends keyof Services>(
  name: Name,
  ...args: Parameters<Services[Name]>
): ReturnType<Services[Name]> {
  return scheduleLocalActivity(`${RESERVED_PREFIX}${name}`, args, {
    startToCloseTimeout: '1m',
    retry: { initialInterval: '200ms', maximumInterval: '30s' },
    localRetryThreshold: '5s',
  }) as ReturnType<Services[Name]>;
}

/** How long to sleep before asking again about something that has already taken `elapsed`. */
export function pollInterval(elapsed: number): number {
  return Math.ceil(Math.min(Math.max(elapsed / 4, 100), 60_000));
}
