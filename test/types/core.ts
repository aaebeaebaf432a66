// Compiled, never run. Each `@ts-expect-error` fails the check if the line below it compiles.

import {
  AbstractExecutionHandler,
  defineBatch,
  defineChain,
  defineHandler,
  defineSetting,
  type ExecutionClient,
  type ExecutionContext,
  type ExecutionHandler,
  ExecutionResult,
  ExecutionUnit,
} from 'execution-units';
import { startWorker } from 'execution-units/worker';
import { z } from 'zod';

type Same<A, B> =
  (<T>(probe: T) => T extends A ? 1 : 2) extends <T>(probe: T) => T extends B ? 1 : 2 ? true : false;
declare function typeOf<Actual>(value: Actual): { is<Expected>(proof: Same<Actual, Expected>): Expected };
declare const units: ExecutionClient;

const welcome = defineHandler({
  name: 'Welcome',
  input: z.object({ accountId: z.string(), seats: z.string().transform(Number).optional() }),
  concurrency: { limit: 1, key: (input) => input.accountId },
  async execute(ctx) {
    typeOf(ctx.input.seats).is<number | undefined>(true);
    return ctx.input.accountId === '' ? ExecutionResult.failure('No account.') : { taskId: 1 };
  },
});
const annotated = defineHandler({
  name: 'Annotated',
  execute: (ctx: ExecutionContext<number>) => ExecutionResult.success([ctx.input]),
});
const bare = defineHandler({ name: 'Bare', execute: () => 'done' });

class Doubler implements ExecutionHandler<number, number> {
  execute(ctx: ExecutionContext<number>) {
    return ctx.input * 2;
  }
}
class Greeter extends AbstractExecutionHandler<{ name: string }, string> {
  protected process(ctx: ExecutionContext<{ name: string }>) {
    return ctx.input.name;
  }
}

export async function inputAndDataFlowFromTheHandler() {
  const result = await units.execute(welcome, { accountId: 'a1', seats: '3' });
  typeOf(result.data).is<{ taskId: number } | undefined>(true);
  if (result.isSuccess()) typeOf(result.data.taskId).is<number>(true);
  if (result.isFailure()) typeOf(result.error.message).is<string>(true);
  typeOf((await (await units.executeAsync(annotated, 1)).result()).data).is<number[] | undefined>(true);
  typeOf((await units.execute(bare)).data).is<string | undefined>(true);
  typeOf((await units.execute(new Doubler(), 2)).data).is<number | undefined>(true);
  typeOf((await units.execute(new Greeter(), { name: 'x' })).data).is<string | undefined>(true);
  typeOf((await units.execute('ByName', { any: 'thing' })).data).is<unknown>(true);
  await units.execute(welcome, undefined, { payload: { accountId: 'a1' } });
  await startWorker({ handlers: [welcome, annotated, bare, new Doubler(), new Greeter()] });
}

export async function wrongInputIsACompileError(ctx: ExecutionContext) {
  // @ts-expect-error the wrong type
  await units.execute(welcome, { accountId: 1 });
  // @ts-expect-error the schema's output, not its input
  await units.execute(welcome, { accountId: 'a1', seats: 3 });
  // @ts-expect-error a missing field
  await units.executeAsync(welcome, {});
  // @ts-expect-error no input at all
  await units.execute(welcome);
  // @ts-expect-error a class handler's input
  await units.execute(new Doubler(), 'two');
  // @ts-expect-error an abstract handler's input
  await units.execute(new Greeter(), { name: 1 });
  // @ts-expect-error a follow-up's input
  ctx.spawn(annotated, 'one');
  // @ts-expect-error an unknown option
  await units.execute(bare, undefined, { prioritty: 1 });
  // @ts-expect-error a builder's payload
  ExecutionUnit.configure().withHandler(welcome).withPayload({ accountId: 1 });
}

export async function builtUnitsChainsAndBatchesKeepTheirTypes() {
  const unit = ExecutionUnit.configure()
    .withName('First')
    .withHandler(welcome)
    .withPayload({ accountId: 'a1' })
    .build();
  typeOf((await units.execute(unit)).data).is<{ taskId: number } | undefined>(true);
  typeOf((await units.executeAll([unit])).get(unit.id)?.data).is<{ taskId: number } | undefined>(true);
  const chain = defineChain({ name: 'Chain', steps: [welcome, [bare, { handler: annotated, payload: 1 }]] });
  typeOf((await units.execute(chain)).data).is<[string, number[]] | undefined>(true);
  typeOf((await units.execute(defineBatch({ name: 'Batch', handler: bare }), [1])).data?.chunks).is<
    number | undefined
  >(true);
}

export async function settingsHaveTheTypeOfTheirSchema(ctx: ExecutionContext) {
  const pageSize = defineSetting({ key: 'pageSize', schema: z.number(), default: 50 });
  typeOf(ctx.settings.get(pageSize)).is<number>(true);
  typeOf(await units.settings.get(pageSize)).is<number>(true);
  // @ts-expect-error a value of the wrong type
  await units.settings.set(pageSize, 'many');
}
