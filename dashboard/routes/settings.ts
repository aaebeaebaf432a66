import { z } from 'zod';
import { route } from '../route';
import { fromWire, toWire } from '../values';
import { closed } from '../wire/common';
import { settingFields, Settings } from '../wire/operations';

export const settingRoutes = [
  route({
    id: 'listSettings',
    method: 'GET',
    path: '/api/settings',
    role: 'reader',
    summary: 'Settings with their last change',
    reply: Settings,
    async handle({ client }) {
      const settings = await client.settings.list();
      return {
        settings: settings.map((setting) => ({ ...setting, value: toWire(setting.value, setting.key) })),
      };
    },
  }),
  route({
    id: 'setSetting',
    method: 'PUT',
    path: '/api/settings/{key}',
    role: 'admin',
    summary: 'Set a setting',
    body: closed({
      ...settingFields,
      value: z.unknown().refine((value) => value !== undefined, 'Give a value'),
      environmentSpecific: z.boolean().optional(),
    }),
    handle: ({ client, params, body: { value, ...options }, user }) =>
      client.settings.set(params.key, fromWire(value), { ...options, by: user.name }),
  }),
  route({
    id: 'deleteSetting',
    method: 'DELETE',
    path: '/api/settings/{key}',
    role: 'admin',
    summary: 'Delete a setting',
    handle: ({ client, params, user }) => client.settings.delete(params.key, { by: user.name }),
  }),
];
