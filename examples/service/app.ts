import { ConnectionError, type ExecutionClient, LimitError } from 'execution-units';
import { Hono } from 'hono';
import { bodyLimit } from 'hono/body-limit';
import { HTTPException } from 'hono/http-exception';
import { z } from 'zod';
import { ReportRequest } from '../handlers/revenue-report';

const HANDLER = 'RevenueReport';

/** Takes slow work in one request, and tells how it is going in others. It keeps no state of its own. */
export function createApp(units: ExecutionClient): Hono {
  const app = new Hono();

  app.post('/reports', bodyLimit({ maxSize: 1024 }), async (c) => {
    const request = ReportRequest.safeParse(await c.req.json().catch(() => undefined));
    if (!request.success) return c.json({ error: z.prettifyError(request.error) }, 400);
    // A caller that repeats its request with the same key gets the same report.
    const key = c.req.header('idempotency-key');
    const { id } = await units.executeAsync(HANDLER, request.data, {
      referenceId: key ? `report:${key}` : undefined,
    });
    return c.json({ id }, 202, { location: `/reports/${encodeURIComponent(id)}` });
  });

  app.get('/reports/:id', async (c) => {
    const unit = await units.get(c.req.param('id'));
    // Other handlers' units are none of this caller's business.
    if (unit?.handler !== HANDLER) return c.json({ error: 'There is no such report.' }, 404);
    return c.json({
      status: unit.status,
      progress: unit.progress,
      report: unit.data,
      error: unit.error?.message,
    });
  });

  app.onError((error, c) => {
    if (error instanceof HTTPException) return error.getResponse();
    if (error instanceof LimitError) return c.json({ error: error.message }, 400);
    console.error(error);
    return c.json({ error: 'Try again later.' }, error instanceof ConnectionError ? 503 : 500);
  });

  return app;
}
