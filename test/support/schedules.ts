import { randomUUID } from 'node:crypto';
import type { ExecutionClient } from '../../client';
import { internalsOf } from '../../client/internals';
import { describeSchedule } from '../../client/schedule-message';
import { fromMilliseconds } from '../../client/wire';
import { scheduleIdFor } from '../../src/schedule';
import { until } from './until';

/** The schedule as Temporal has it. */
export async function storedSchedule(units: ExecutionClient, name: string) {
  return (await describeSchedule(internalsOf(units).gateway, scheduleIdFor(name)))!;
}

export async function patchSchedule(units: ExecutionClient, name: string, patch: object) {
  const request = {
    namespace: units.namespace,
    scheduleId: scheduleIdFor(name),
    requestId: randomUUID(),
    patch,
  };
  await internalsOf(units).gateway.call('write', ({ workflowService }) =>
    workflowService.patchSchedule(request),
  );
}

/** Has Temporal do at once what it would between two instants, under the schedule's overlap policy. */
export function fireBetween(units: ExecutionClient, name: string, from: string, to: string) {
  const range = { startTime: fromMilliseconds(Date.parse(from)), endTime: fromMilliseconds(Date.parse(to)) };
  return patchSchedule(units, name, { backfillRequest: [range] });
}

/** Waits until Temporal has started this many workflows for a schedule, and gives their ids. */
export function untilFired(units: ExecutionClient, name: string, count: number) {
  return until(async () => {
    const actions = (await storedSchedule(units, name)).info?.recentActions ?? [];
    if (actions.length !== count) throw new Error(`It has fired ${actions.length} times, not ${count}.`);
    return actions.map(({ startWorkflowResult }) => startWorkflowResult!.workflowId!).sort();
  });
}

/** Waits for a workflow to close, whether or not it became a unit. */
export function untilClosed(units: ExecutionClient, workflowId: string) {
  return until(async () => {
    const description = await internalsOf(units).gateway.describe({ workflowId });
    return description?.workflowExecutionInfo?.closeTime;
  });
}
