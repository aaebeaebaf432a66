import type { ExecutionContext } from './context';
import type { ExecutionHandler, HandlerReturn } from './handler';
import { ExecutionResult, isExecutionResult } from './result';

type Awaitable<Value> = Value | Promise<Value>;

// eslint-disable-next-line @typescript-eslint/no-invalid-void-type -- an override may return nothing
type Optional<Value> = Awaitable<Value | void>;

/** A base for class handlers: `validate`, then `process`, and `onError` if either throws. */
export abstract class AbstractExecutionHandler<Input = unknown, Data = unknown> implements ExecutionHandler<
  Input,
  Data
> {
  async execute(ctx: ExecutionContext<Input>): Promise<HandlerReturn<Data>> {
    try {
      const verdict = await this.validate?.(ctx);
      if (verdict === false) return ExecutionResult.failure('The input is not valid.');
      if (typeof verdict === 'string') return ExecutionResult.failure(verdict);
      if (isExecutionResult(verdict) && verdict.isFailure()) return verdict;
      return await this.process(ctx);
    } catch (error) {
      const answer = await this.onError?.(error, ctx);
      if (isExecutionResult(answer)) return answer;
      throw error;
    }
  }

  /** Return a message, `false` or a failure to fail the unit without a retry. */
  protected validate?(ctx: ExecutionContext<Input>): Optional<string | boolean | ExecutionResult<never>>;

  protected abstract process(ctx: ExecutionContext<Input>): Awaitable<HandlerReturn<Data>>;

  /** Return an `ExecutionResult` to answer with it. Otherwise the error stands, and is retried as usual. */
  protected onError?(error: unknown, ctx: ExecutionContext<Input>): Optional<ExecutionResult<Data>>;
}
