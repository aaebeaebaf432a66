import { z } from 'zod';
import { describeApi } from '../openapi';
import { type Route, route } from '../route';
import { Session } from '../wire/common';
import { backlogRoutes } from './backlog';
import { bulkRoutes } from './bulk';
import { codecRoutes } from './codec';
import { findRoutes } from './find';
import { handlerRoutes } from './handlers';
import { OPEN_ROUTES } from './open';
import { overviewRoutes } from './overview';
import { ruleRoutes } from './rules';
import { scheduleRoutes } from './schedules';
import { settingRoutes } from './settings';
import { tableRoutes } from './tables';
import { unitRoutes } from './units';

const aboutRoutes: Route[] = [
  route({
    id: 'getSession',
    method: 'GET',
    path: '/api/session',
    role: 'reader',
    summary: 'Who the caller is, and what this dashboard serves',
    reply: Session,
    handle: ({ user, authKind, client: { namespace, taskQueue }, temporalUiUrl, records }) => ({
      user,
      auth: authKind,
      namespace,
      taskQueue,
      temporalUiUrl,
      hasRecords: records !== undefined,
    }),
  }),
  route({
    id: 'getOpenApi',
    method: 'GET',
    path: '/api/openapi.json',
    role: 'reader',
    summary: 'The OpenAPI document',
    reply: z.record(z.string(), z.unknown()),
    handle: () => describeApi(GROUPS, OPEN_ROUTES),
  }),
];

const GROUPS: Record<string, Route[]> = {
  Units: [...findRoutes, ...unitRoutes, ...bulkRoutes],
  Overview: overviewRoutes,
  Handlers: handlerRoutes,
  Schedules: scheduleRoutes,
  Settings: settingRoutes,
  Records: [...tableRoutes, ...ruleRoutes, ...backlogRoutes],
  Codec: codecRoutes,
  About: aboutRoutes,
};

export const ROUTES: readonly Route[] = Object.values(GROUPS).flat();
export { OPEN_ROUTES };
