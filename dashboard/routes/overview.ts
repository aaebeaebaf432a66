import { z } from 'zod';
import { readActivity } from '../activity';
import { route } from '../route';
import { closed } from '../wire/common';
import { Activity, ActivityRange, Overview } from '../wire/operations';

const KEEP_MS = 5000;

export const overviewRoutes = [
  route({
    id: 'getOverview',
    method: 'GET',
    path: '/api/overview',
    role: 'reader',
    summary: 'Counts by status, and durations, for each handler',
    reply: Overview,
    handle: ({ client, figures }) =>
      figures.get('overview', KEEP_MS, async () => ({ asOf: new Date(), handlers: await client.stats() })),
  }),
  route({
    id: 'getActivity',
    method: 'GET',
    path: '/api/activity',
    role: 'reader',
    summary: 'How many runs succeeded and failed, over time',
    query: closed({ range: ActivityRange.default('1h'), handler: z.string().optional() }),
    reply: Activity,
    handle: (call) =>
      call.figures.get(['activity', call.query], KEEP_MS, () => readActivity(call, call.query)),
  }),
];
