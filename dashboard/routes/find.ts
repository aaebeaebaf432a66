import { z } from 'zod';
import { progressOf } from '../../client/family';
import { route } from '../route';
import type { Services } from '../services';
import { suggestUnits } from '../suggest';
import { closed } from '../wire/common';
import { Correlation, filterFields, Unit, UnitPage } from '../wire/units';

const KEEP_MS = 2000;
const MAX_TREE_SIZE = 1000;
const MAX_TEXT_LENGTH = 1000;

function search<Found>(
  { lists, pace }: Pick<Services, 'lists' | 'pace'>,
  key: unknown,
  find: () => Promise<Found>,
): Promise<Found> {
  return lists.get(key, KEEP_MS, () => pace.searches.turn().then(find));
}

export const findRoutes = [
  route({
    id: 'listUnits',
    method: 'GET',
    path: '/api/units',
    role: 'reader',
    summary: 'A page of units: unfinished ones first, then the latest to finish',
    query: closed({
      ...filterFields,
      size: z.coerce.number().int().min(1).max(200).default(50),
      cursor: z.string().optional(),
    }),
    reply: UnitPage,
    handle({ client, query, ...call }) {
      const { size, cursor, ...filter } = query;
      return search(call, ['page', query], () => client.listPage(filter, { size, cursor }));
    },
  }),
  route({
    id: 'countUnits',
    method: 'GET',
    path: '/api/count',
    role: 'reader',
    summary: 'How many units match',
    query: closed(filterFields),
    reply: z.object({ count: z.number(), asOf: z.date() }),
    handle: ({ client, query, ...call }) =>
      search(call, ['count', query], async () => ({
        asOf: new Date(),
        count: await client.count(query),
      })),
  }),
  route({
    id: 'suggestUnits',
    method: 'GET',
    path: '/api/suggestions',
    role: 'reader',
    summary: 'A few units by their id, or by the start of their name, reference id or correlation id',
    query: closed({ text: z.string().max(MAX_TEXT_LENGTH) }),
    reply: z.object({ units: z.array(Unit) }),
    handle: async ({ client, query: { text }, ...call }) => ({
      units: await search(call, ['suggest', text], () => suggestUnits(client, text)),
    }),
  }),
  route({
    id: 'getCorrelation',
    method: 'GET',
    path: '/api/correlation',
    role: 'reader',
    summary: 'The units of a correlation id, and their progress',
    query: closed({ id: z.string() }),
    reply: Correlation,
    handle: ({ client, query: { id }, ...call }) =>
      search(call, ['correlation', id], async () => {
        const { units, cursor } = await client.listPage({ correlationId: id }, { size: MAX_TREE_SIZE });
        const progress = cursor === undefined ? progressOf(units) : await client.progress(id);
        return {
          units: units.toReversed().sort((a, b) => a.createdAt.getTime() - b.createdAt.getTime()),
          progress,
        };
      }),
  }),
];
