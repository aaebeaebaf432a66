import { checkBoolean } from '../../src/checks';
import type { ExecutionContext } from '../../src/context';
import { invalidOption } from '../../src/errors';
import { defineHandler, type Handler } from '../../src/handler';
import type { Json } from '../../src/json';
import { checkSize, MAX_MESSAGE_BYTES } from '../../src/limits';
import { ExecutionResult, isExecutionResult, type UnitError } from '../../src/result';
import { FORMAT_VERSION } from '../../src/stored';
import type { DataReturned } from '../../src/target';
import { toUnitError } from '../../src/unit-error';
import { decodeValue, encodeValue } from '../../src/values';
import type { Runtime } from '../runtime';
import type { AnyTables } from '../sql/dialect';
import { own, type OwnDb } from '../sql/own-tables';
import { isLockConflict } from '../sql/transaction';
import { FollowUpKeeper, type FollowUps } from './follow-ups';
import { transact } from './open-transaction';
import type { Scope } from './scope';
import type { WorkHandlerDefinition } from './work-api';

/** How an attempt that committed ended. It is stored with that commit. */
interface Outcome extends FollowUps {
  v: typeof FORMAT_VERSION;
  data?: Json;
  error?: UnitError;
}

/** A failure that is not to be retried, on its way through the rollback. */
class Failure extends Error {
  constructor(readonly error: UnitError) {
    super(error.message);
    this.name = error.type;
  }
}

export function defineWorkHandler<Input, Returned, Accepts>(
  runtime: Runtime,
  definition: WorkHandlerDefinition<AnyTables, Input, Returned, Accepts>,
): Handler<Input, DataReturned<Returned>, Accepts> {
  const { keepPartialWrites = false, ...options } = definition;
  checkBoolean(keepPartialWrites, 'keepPartialWrites');
  const { execute: code } = definition as { execute?: unknown };
  if (typeof code !== 'function') throw invalidOption('execute', 'a function', code);

  async function execute(ctx: ExecutionContext<Input>): Promise<unknown> {
    runtime.refuseInsideWork(`The handler "${definition.name}"`);
    const details = { handler: definition.name, fields: { unitId: ctx.unit.id, attempt: ctx.attempt } };
    const followUps = new FollowUpKeeper(ctx);

    async function callHandler(scope: Scope): Promise<Outcome> {
      const noted: FollowUps = { spawned: [], finalizers: [] };
      const body = async (): Promise<unknown> => {
        const answer: unknown = await definition.execute(followUps.context(noted), scope.work());
        if (isExecutionResult(answer) && answer.isFailure()) throw new Failure(answer.error);
        return isExecutionResult(answer) ? answer.data : answer;
      };
      try {
        const data = await (keepPartialWrites ? scope.runKeepingWrites(body) : scope.run(body));
        return succeeded(definition.storeResult === false ? undefined : data, noted);
      } catch (thrown) {
        if (!keepPartialWrites || isLockConflict(thrown)) throw thrown;
        scope.transaction.logFailure(thrown, details);
        return { v: FORMAT_VERSION, error: toUnitError(thrown), spawned: [], finalizers: noted.finalizers };
      }
    }

    try {
      const outcome = await transact(runtime, (scope) => commitOnce(ctx, scope, callHandler), { details });
      followUps.committed(outcome);
      return outcome.error ? failure(outcome.error) : decodeValue(outcome.data);
    } catch (thrown) {
      if (thrown instanceof Failure) return failure(thrown.error);
      throw thrown;
    }
  }

  return defineHandler({ ...options, execute }) as Handler<Input, DataReturned<Returned>, Accepts>;
}

/** A result that cannot be stored would fail the unit after its writes had committed, so it fails it now. */
function succeeded(data: unknown, followUps: FollowUps): Outcome {
  try {
    const outcome: Outcome = { v: FORMAT_VERSION, data: encodeValue(data, 'result'), ...followUps };
    checkSize(outcome, 'the result and the follow-ups together', MAX_MESSAGE_BYTES);
    return outcome;
  } catch (error) {
    throw new Failure(toUnitError(error));
  }
}

function failure(error: UnitError): ExecutionResult {
  return new ExecutionResult({ unitId: '', status: 'failed', error });
}

/** Gives the outcome of the attempt that committed: an earlier one, or else this one. */
async function commitOnce(
  ctx: ExecutionContext,
  scope: Scope,
  callHandler: (scope: Scope) => Promise<Outcome>,
): Promise<Outcome> {
  const trx = own(scope.transaction.trx);
  const earlier = await claimKey(trx, ctx.idempotencyKey);
  if (earlier) return earlier;
  const outcome = await callHandler(scope);
  await trx
    .updateTable('execution_units_commits')
    .set({ outcome: JSON.stringify(outcome) })
    .where('idempotency_key', '=', ctx.idempotencyKey)
    .execute();
  ctx.signal.throwIfAborted();
  return outcome;
}

/** The insert waits for an attempt that timed out but is still running, so only one of the two can commit. */
async function claimKey(trx: OwnDb, key: string): Promise<Outcome | undefined> {
  const { outcome } = await trx
    .insertInto('execution_units_commits')
    .values({ idempotency_key: key, created_at: Date.now() })
    .onConflict((conflict) => conflict.column('idempotency_key').doUpdateSet({ idempotency_key: key }))
    .returning('outcome')
    .executeTakeFirstOrThrow();
  if (outcome === null) return undefined;
  const earlier = JSON.parse(outcome) as Omit<Outcome, 'v'> & { v: number };
  if (earlier.v === FORMAT_VERSION) return { ...earlier, v: earlier.v };
  throw new Error(`An earlier attempt committed its result in format ${earlier.v}. Upgrade this worker.`);
}
