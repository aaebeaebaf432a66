import type { ExecutionClient } from '../../client';
import { fireBetween, untilClosed, untilFired } from '../support/schedules';

/** A plain run, a firing that is due, one that is not, and one that runs in the place of a skipped one. */
export async function schedules(units: ExecutionClient) {
  const filtered = { cron: '0 30 2 * * ? 2025,2090', timeZone: 'Europe/Berlin' };
  for (const [name, options, firings] of [
    ['plain', { cron: filtered.cron }, 1],
    ['filtered', { ...filtered, overlap: 'allow' }, 2],
    ['standing-in', filtered, 1],
  ] as const) {
    await units.schedules.upsert({ name, ...options, target: 'Echo' });
    await fireBetween(units, name, '2025-01-10', '2025-01-11');
    for (const id of await untilFired(units, name, firings)) await untilClosed(units, id);
  }
}
