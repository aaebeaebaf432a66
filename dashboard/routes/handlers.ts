import { route } from '../route';
import { Handlers, Override } from '../wire/operations';

const KEEP_MS = 2000;

const SWITCHES = {
  pause: 'Keep the units of a handler, or of "*", waiting',
  resume: 'Undo a pause',
  disable: 'End the units of a handler, or of "*", as skipped',
  enable: 'Undo a disable',
};

export const handlerRoutes = [
  route({
    id: 'listHandlers',
    method: 'GET',
    path: '/api/handlers',
    role: 'reader',
    summary: 'Handlers with their input schemas, switches and limits',
    reply: Handlers,
    handle: ({ client, lists }) =>
      lists.get('handlers', KEEP_MS, async () => ({
        handlers: await client.handlers.list(),
        all: await client.handlers.switches('*'),
      })),
  }),
  ...(Object.keys(SWITCHES) as (keyof typeof SWITCHES)[]).map((action) =>
    route({
      id: `${action}Handler`,
      method: 'POST',
      path: `/api/handlers/{name}/${action}`,
      role: 'admin',
      summary: SWITCHES[action],
      handle: ({ client, params, user }) => client.handlers[action](params.name, { by: user.name }),
    }),
  ),
  route({
    id: 'overrideHandler',
    method: 'PUT',
    path: '/api/handlers/{name}/override',
    role: 'admin',
    summary: 'Replace the override of a handler, or of "*"; {} removes it',
    body: Override,
    handle({ client, params, body, user, note }) {
      note({ override: body });
      return client.handlers.override(params.name, body, { by: user.name });
    },
  }),
];
