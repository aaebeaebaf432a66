import { checkInteger } from '../../src/checks';
import { route } from '../route';
import { recordsOf } from '../services';
import { toWire } from '../values';
import { Backlog, ErrorEntries, ErrorFilter } from '../wire/records';

const PAGE_SIZE = 50;

const REMEDIES = {
  retry: 'Make a bad outbox row due at once',
  discard: 'Delete a bad outbox row; its unit never runs',
};

export const backlogRoutes = [
  route({
    id: 'listErrors',
    method: 'GET',
    path: '/api/records/errors',
    role: 'reader',
    summary: 'A page of the error log, newest first',
    query: ErrorFilter,
    reply: ErrorEntries,
    async handle(call) {
      const { cursor, ...filter } = call.query;
      const found = await recordsOf(call).errors.search({ ...filter, before: cursor, limit: PAGE_SIZE + 1 });
      const entries = found
        .slice(0, PAGE_SIZE)
        .map((entry) => ({ ...entry, fields: toWire(entry.fields, 'fields') }));
      return { entries, cursor: found.length > PAGE_SIZE ? String(entries.at(-1)?.id) : undefined };
    },
  }),
  route({
    id: 'getOutbox',
    method: 'GET',
    path: '/api/records/outbox',
    role: 'reader',
    summary: "The outbox's backlog",
    reply: Backlog,
    handle: (call) => recordsOf(call).outbox.backlog(),
  }),
  ...(Object.keys(REMEDIES) as (keyof typeof REMEDIES)[]).map((remedy) =>
    route({
      id: `${remedy}OutboxRow`,
      method: 'POST',
      path: `/api/records/outbox/{id}/${remedy}`,
      role: 'admin',
      summary: REMEDIES[remedy],
      handle: (call) => recordsOf(call).outbox[remedy](checkInteger(Number(call.params.id), 'id', 1)),
    }),
  ),
];
