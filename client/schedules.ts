import type { UnitHandle } from '../src/client-api';
import { previewRuns } from '../src/cron/timing';
import { ExecutionUnitsError, preview } from '../src/errors';
import { runIdPrefix, scheduleIdFor } from '../src/schedule';
import type { Schedules } from '../src/schedules-api';
import { identify } from '../src/spec';
import type { Gateway } from './gateway';
import { unlessMissing } from './grpc-errors';
import type { ClientInternals } from './internals';
import { listSchedules } from './schedule-list';
import { describeSchedule, fromMessage } from './schedule-message';
import { upsertSchedule } from './schedule-upsert';
import { submit } from './submit';

export function schedulesApi(client: ClientInternals): Schedules {
  const { gateway } = client;
  const declared = new Set<string>();
  return {
    async upsert(options) {
      const outcome = await upsertSchedule(client, options);
      declared.add(scheduleIdFor(options.name));
      return outcome;
    },
    list: () => listSchedules(client, declared),
    preview: (options) => new Promise((resolve) => resolve(previewRuns(options))),
    pause: (name) => patch(gateway, name, { pause: `Paused by ${gateway.identity}` }),
    resume: (name) => patch(gateway, name, { unpause: `Resumed by ${gateway.identity}` }),
    trigger: (name) => trigger(client, name),
    async delete(name) {
      const request = requestAbout(gateway, name);
      declared.delete(request.scheduleId);
      await existing(
        name,
        gateway.call('write', ({ workflowService }) => workflowService.deleteSchedule(request)),
      );
    },
  };
}

async function patch(
  gateway: Gateway,
  name: string,
  change: { pause?: string; unpause?: string },
): Promise<void> {
  const request = { ...gateway.envelope(), ...requestAbout(gateway, name), patch: change };
  await existing(
    name,
    gateway.call('write', ({ workflowService }) => workflowService.patchSchedule(request)),
  );
}

/** Temporal's own trigger gives no handle, and its run takes the id of any other in the same second. */
async function trigger(client: ClientInternals, name: string): Promise<UnitHandle> {
  const scheduleId = scheduleIdFor(name);
  const description = await describeSchedule(client.gateway, scheduleId);
  const stored = await fromMessage(client.gateway, description?.schedule);
  if (!stored) throw noSuchSchedule(name);
  const { unit, taskQueue } = stored;
  const spec = identify(unit);
  const id = `${runIdPrefix(scheduleId)}manual-${spec.id}`;
  return (await submit({ ...client, taskQueue }, { ...spec, id }, false)).handle;
}

function requestAbout(
  { namespace, identity }: Gateway,
  name: string,
): Record<'namespace' | 'identity' | 'scheduleId', string> {
  return { namespace, identity, scheduleId: scheduleIdFor(name) };
}

async function existing(name: string, call: Promise<object>): Promise<void> {
  if (!(await unlessMissing(call))) throw noSuchSchedule(name);
}

function noSuchSchedule(name: string): ExecutionUnitsError {
  return new ExecutionUnitsError('NOT_FOUND', `No schedule is named ${preview(name)}.`, {
    hint: 'Check the name and the namespace: schedules.list() gives those that there are.',
  });
}
