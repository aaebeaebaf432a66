import type { Chunk } from '../../src/batch';
import { checkText } from '../../src/checks';
import { ExecutionUnitsError, preview, unreadableFormat } from '../../src/errors';
import { defineHandler } from '../../src/handler';
import { isPlainObject } from '../../src/objects';
import { declaredTable } from '../catalog';
import { checkRowId, distinctIds, type RowId } from '../row';
import type { Runtime } from '../runtime';
import { dialectOf } from '../sql/dialect';
import { explainMissingTable, own, storableText } from '../sql/own-tables';
import { evaluateGroup } from './evaluate';
import { checkGroup } from './group';
import type { EvaluateOptions, RuleGroup, RuleOutcome, Rules } from './rules-api';

const GROUP_FORMAT = 1;

type RulesChunk = Chunk<unknown, EvaluateOptions & { group: string }>;

export function createRules(runtime: Runtime): Rules {
  async function read(name?: string): Promise<RuleGroup[]> {
    const all = own(runtime.reader).selectFrom('execution_units_rule_groups').select('definition');
    const query = name === undefined ? all.orderBy('name') : all.where('name', '=', storableText(name));
    return (await query.execute().catch(explainMissingTable)).map(({ definition }) => parseGroup(definition));
  }

  async function get(name: string): Promise<RuleGroup | undefined> {
    return (await read(checkText(name, 'group')))[0];
  }

  async function groupToEvaluate(name: string): Promise<RuleGroup> {
    runtime.refuseInsideWork('A rule group, whose queries see only committed rows,');
    const group = await get(name);
    if (group) return group;
    throw new ExecutionUnitsError('NOT_FOUND', `No rule group is named ${preview(name)}.`, {
      hint: 'Store it with rules.save(), or see rules.list().',
    });
  }

  async function evaluateAll(
    name: string,
    ids: Iterable<RowId>,
    options: EvaluateOptions = {},
  ): Promise<RuleOutcome[]> {
    return evaluateGroup(runtime, { ids: distinctIds(ids), group: await groupToEvaluate(name), options });
  }

  return {
    list: () => read(),
    get,
    async save(given) {
      const group = checkGroup(dialectOf(runtime.db), given);
      declaredTable(runtime.tables, group.table);
      const definition = JSON.stringify({ v: GROUP_FORMAT, ...group });
      await runtime.write((trx) =>
        trx
          .insertInto('execution_units_rule_groups')
          .values({ name: group.name, definition })
          .onConflict((conflict) => conflict.column('name').doUpdateSet({ definition }))
          .execute(),
      );
    },
    async delete(name) {
      const stored = storableText(checkText(name, 'group'));
      await runtime.write((trx) =>
        trx.deleteFrom('execution_units_rule_groups').where('name', '=', stored).execute(),
      );
    },
    async evaluate(name, id, options) {
      const [outcome] = (await evaluateAll(name, [checkRowId(id)], options)) as [RuleOutcome];
      return outcome;
    },
    evaluateAll,
    handler: defineHandler<RulesChunk, Promise<RuleOutcome[]>>({
      name: 'EvaluateRules',
      async execute({ input, idempotencyKey }) {
        const { group: name, ...options } = { ...input.payload };
        const group = await groupToEvaluate(name);
        const table = (await runtime.catalog()).table(group.table);
        const ids = distinctIds(input.items.map((item) => (isPlainObject(item) ? table.idOf(item) : item)));
        return evaluateGroup(runtime, { group, ids, options, batchKey: idempotencyKey });
      },
    }),
  };
}

function parseGroup(definition: string): RuleGroup {
  const { v, ...group } = JSON.parse(definition) as RuleGroup & { v: number };
  if (v === GROUP_FORMAT) return group;
  throw unreadableFormat(`The rule group "${group.name}"`, v);
}
