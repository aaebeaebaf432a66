import { z } from 'zod';
import { route } from '../route';
import { recordsOf } from '../services';
import { toWire } from '../values';
import { closed } from '../wire/common';
import { Fields, Rows, Tables, Triggers } from '../wire/records';

/** A cell too large to show must not hide its page. */
function showRow(row: Record<string, unknown>): Record<string, unknown> {
  const showCell = (name: string): unknown => {
    try {
      return toWire(row[name], name);
    } catch (error) {
      return { $rich: 'omitted', value: (error as Error).message };
    }
  };
  return Object.fromEntries(Object.keys(row).map((name) => [name, showCell(name)]));
}

export const tableRoutes = [
  route({
    id: 'listTables',
    method: 'GET',
    path: '/api/records/tables',
    role: 'reader',
    summary: 'The declared tables and their columns',
    reply: Tables,
    handle: async (call) => ({ tables: await recordsOf(call).tables() }),
  }),
  route({
    id: 'listRows',
    method: 'GET',
    path: '/api/records/tables/{table}/rows',
    role: 'reader',
    summary: 'A page of rows',
    query: closed({
      fields: Fields,
      sort: z.string().optional().describe('A column.'),
      direction: z.enum(['asc', 'desc']).default('asc'),
      size: z.coerce.number().int().min(1).max(200).default(50),
      cursor: z.string().optional(),
    }),
    reply: Rows,
    async handle(call) {
      const { fields, sort, direction, size: limit, cursor } = call.query;
      const orderBy = sort === undefined ? undefined : `${sort} ${direction}`;
      const page = await recordsOf(call).page(call.params.table, { fields, orderBy, limit, cursor });
      return { rows: page.items.map(showRow), cursor: page.cursor };
    },
  }),
  route({
    id: 'searchRows',
    method: 'GET',
    path: '/api/records/tables/{table}/search',
    role: 'reader',
    summary: 'A few rows whose searchable columns hold a text',
    query: closed({ text: z.string(), fields: Fields }),
    reply: Rows,
    async handle(call) {
      const rows = await recordsOf(call).search(call.params.table, call.query.text, {
        fields: call.query.fields,
      });
      return { rows: rows.map(showRow) };
    },
  }),
  route({
    id: 'listTriggers',
    method: 'GET',
    path: '/api/records/triggers',
    role: 'reader',
    summary: "Each table's triggers, in running order",
    reply: Triggers,
    handle: (call) => recordsOf(call).triggers.list(),
  }),
  route({
    id: 'changeTrigger',
    method: 'POST',
    path: '/api/records/triggers/{name}',
    role: 'admin',
    summary: 'Switch or reorder a trigger; null goes back to the code',
    body: closed({ active: z.boolean().nullish(), order: z.number().nullish() }),
    handle(call) {
      call.note(call.body);
      return recordsOf(call).triggers.change(call.params.name, call.body, { by: call.user.name });
    },
  }),
  route({
    id: 'switchTriggers',
    method: 'PUT',
    path: '/api/records/tables/{table}/triggers',
    role: 'admin',
    summary: 'Switch all the triggers of a table, or of "*"',
    body: closed({ enabled: z.boolean() }),
    handle(call) {
      call.note(call.body);
      return recordsOf(call).triggers.setEnabled(call.params.table, call.body.enabled, {
        by: call.user.name,
      });
    },
  }),
];
