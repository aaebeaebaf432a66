import { z } from 'zod';
import type { UnitHandle } from '../../src/client-api';
import { parseDuration } from '../../src/duration';
import { invalidOption, preview } from '../../src/errors';
import { pick } from '../../src/objects';
import type { UnitDetails as Details } from '../../src/record';
import { notFound } from '../http-error';
import { route } from '../route';
import { fromWire, toWire } from '../values';
import { closed, Instant, Value } from '../wire/common';
import { Handle, IfStatus, Logs, Result, Submission, UnitDetails } from '../wire/units';

const MAX_WAIT_MS = 60_000;

export function showHandle(handle: UnitHandle): z.infer<typeof Handle> {
  return pick(handle, ['id', 'name', 'correlationId', 'duplicate']);
}

function showDetails(unit: Details | undefined, key: string): z.infer<typeof UnitDetails> {
  if (!unit) throw notFound(`No unit has the ${key}. It may have passed its retention, or been cleaned up.`);
  const { input, data, progress } = unit;
  return {
    ...unit,
    input: toWire(input, 'input'),
    data: toWire(data, 'data'),
    progress: toWire(progress, 'progress'),
  };
}

export const unitRoutes = [
  route({
    id: 'submitUnit',
    method: 'POST',
    path: '/api/units',
    role: 'admin',
    summary: 'Submit a unit, and answer once it is stored',
    body: Submission,
    reply: Handle,
    async handle({ client, body, note }) {
      const handle = await client.executeAsync(body.handler, fromWire(body.input), body.options);
      note({ handler: body.handler, unitId: handle.id });
      return showHandle(handle);
    },
  }),
  route({
    id: 'getUnit',
    method: 'GET',
    path: '/api/units/{id}',
    role: 'reader',
    summary: 'One unit in full',
    reply: UnitDetails,
    handle: async ({ client, params: { id } }) => showDetails(await client.get(id), `id ${preview(id)}`),
  }),
  route({
    id: 'findByReferenceId',
    method: 'GET',
    path: '/api/reference',
    role: 'reader',
    summary: 'The unit with a reference id',
    query: closed({ id: z.string() }),
    reply: UnitDetails,
    handle: async ({ client, query: { id } }) =>
      showDetails(await client.findByReferenceId(id), `reference id ${preview(id)}`),
  }),
  route({
    id: 'getResult',
    method: 'GET',
    path: '/api/units/{id}/result',
    role: 'reader',
    summary: "Wait for a unit's result",
    query: closed({
      wait: z.string().default('20s').describe('At most "60s". After it, the status is a pending one.'),
    }),
    reply: Result,
    async handle({ client, params, query, signal }) {
      const waitTimeout = parseDuration(query.wait, 'wait');
      if (waitTimeout > MAX_WAIT_MS) throw invalidOption('wait', 'at most 60s, and ask again', query.wait);
      const result = await client.result(params.id, { waitTimeout, signal });
      return {
        ...pick(result, ['unitId', 'status', 'error', 'attempts', 'durationMs']),
        data: toWire(result.data, 'data'),
      };
    },
  }),
  route({
    id: 'getLogs',
    method: 'GET',
    path: '/api/units/{id}/logs',
    role: 'reader',
    summary: "The log lines of a unit's attempts",
    reply: Logs,
    async handle({ client, params }) {
      const lines = await client.logs(params.id);
      return { lines: lines.map((line) => ({ ...line, fields: toWire(line.fields, 'fields') })) };
    },
  }),
  route({
    id: 'holdUnit',
    method: 'POST',
    path: '/api/units/{id}/hold',
    role: 'admin',
    summary: 'Start no further attempt until release',
    handle: ({ client, params }) => client.hold(params.id),
  }),
  route({
    id: 'releaseUnit',
    method: 'POST',
    path: '/api/units/{id}/release',
    role: 'admin',
    summary: 'Release a held unit, with more input if given',
    body: closed({ input: Value }),
    handle: ({ client, params, body }) => client.release(params.id, fromWire(body.input)),
  }),
  route({
    id: 'rescheduleUnit',
    method: 'POST',
    path: '/api/units/{id}/reschedule',
    role: 'admin',
    summary: 'Set when the next attempt may start',
    body: closed({ when: Instant }),
    handle({ client, params, body, note }) {
      note(body);
      return client.reschedule(params.id, body.when);
    },
  }),
  route({
    id: 'cancelUnit',
    method: 'POST',
    path: '/api/units/{id}/cancel',
    role: 'admin',
    summary: 'Cancel a unit',
    handle: ({ client, params }) => client.cancel(params.id),
  }),
  route({
    id: 'rerunUnit',
    method: 'POST',
    path: '/api/units/{id}/rerun',
    role: 'admin',
    summary: 'Run a finished unit again',
    body: closed({ ifStatus: IfStatus.describe('A unit in another status is a conflict.') }),
    reply: Handle,
    handle: async ({ client, params, body }) => showHandle(await client.rerun(params.id, body)),
  }),
];
