import { z } from 'zod';
import { defineHandler } from '../../client';

export const echo = defineHandler({ name: 'Echo', execute: (ctx) => ctx.input });

export const welcome = defineHandler({
  name: 'Welcome',
  input: z.object({ accountId: z.string(), plan: z.string().default('free') }),
  execute: async (ctx) => ({ task: `${ctx.input.accountId}/${ctx.input.plan}` }),
});
