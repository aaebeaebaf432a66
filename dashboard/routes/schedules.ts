import { route } from '../route';
import { toWire } from '../values';
import { Schedules } from '../wire/operations';
import { Handle } from '../wire/units';
import { showHandle } from './units';

const KEEP_MS = 5000;

const SWITCHES = { pause: 'Start no runs until resumed', resume: 'Undo a pause' };

export const scheduleRoutes = [
  route({
    id: 'listSchedules',
    method: 'GET',
    path: '/api/schedules',
    role: 'reader',
    summary: 'Schedules with their next and last runs',
    reply: Schedules,
    async handle({ client, lists }) {
      const schedules = await lists.get('schedules', KEEP_MS, () => client.schedules.list());
      return {
        schedules: schedules.map((schedule) => ({ ...schedule, input: toWire(schedule.input, 'input') })),
      };
    },
  }),
  ...(Object.keys(SWITCHES) as (keyof typeof SWITCHES)[]).map((action) =>
    route({
      id: `${action}Schedule`,
      method: 'POST',
      path: `/api/schedules/{name}/${action}`,
      role: 'admin',
      summary: SWITCHES[action],
      handle: ({ client, params }) => client.schedules[action](params.name),
    }),
  ),
  route({
    id: 'triggerSchedule',
    method: 'POST',
    path: '/api/schedules/{name}/trigger',
    role: 'admin',
    summary: 'Start one run now',
    reply: Handle,
    handle: async ({ client, params }) => showHandle(await client.schedules.trigger(params.name)),
  }),
];
