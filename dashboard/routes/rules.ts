import { z } from 'zod';
import { pick } from '../../src/objects';
import { route } from '../route';
import { recordsOf, type Services } from '../services';
import { closed } from '../wire/common';
import { ruleGroupFields, RuleGroups, RuleOutcome } from '../wire/records';

async function evaluate(
  services: Services,
  group: string,
  id: string | number,
  dryRun: boolean,
): Promise<z.infer<typeof RuleOutcome>> {
  return pick(await recordsOf(services).rules.evaluate(group, id, { dryRun }), ['passed', 'rules', 'unitId']);
}

export const ruleRoutes = [
  route({
    id: 'listRuleGroups',
    method: 'GET',
    path: '/api/records/rules',
    role: 'reader',
    summary: 'The rule groups',
    reply: RuleGroups,
    handle: async (call) => ({ groups: await recordsOf(call).rules.list() }),
  }),
  route({
    id: 'saveRuleGroup',
    method: 'PUT',
    path: '/api/records/rules/{name}',
    role: 'admin',
    summary: 'Create or replace a rule group',
    body: closed(ruleGroupFields),
    handle: (call) => recordsOf(call).rules.save({ name: call.params.name, ...call.body }),
  }),
  route({
    id: 'deleteRuleGroup',
    method: 'DELETE',
    path: '/api/records/rules/{name}',
    role: 'admin',
    summary: 'Delete a rule group',
    handle: (call) => recordsOf(call).rules.delete(call.params.name),
  }),
  route({
    id: 'previewRuleGroup',
    method: 'GET',
    path: '/api/records/rules/{name}/outcome',
    role: 'reader',
    summary: 'Evaluate a group for a row, and start nothing',
    query: closed({ id: z.string() }),
    reply: RuleOutcome,
    handle: (call) => evaluate(call, call.params.name, call.query.id, true),
  }),
  route({
    id: 'applyRuleGroup',
    method: 'POST',
    path: '/api/records/rules/{name}/apply',
    role: 'admin',
    summary: 'Evaluate a group for a row, and start its unit if it passes',
    body: closed({ id: z.union([z.string(), z.number()]) }),
    reply: RuleOutcome,
    handle(call) {
      call.note({ rowId: call.body.id });
      return evaluate(call, call.params.name, call.body.id, false);
    },
  }),
];
