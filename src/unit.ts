import type { Duration, Instant } from './duration';
import { invalidOption, ValidationError } from './errors';
import { unitName } from './identity';
import { effectiveOptions, ExecutionMode, type UnitOptions } from './options';
import { DEFAULT_PRIORITY } from './priority';
import type { RetryOptions } from './retry';
import { toSpec } from './spec';
import type { UnitSpec } from './stored';
import { type DataOf, type InputOf, type Target, TEMPLATE } from './target';

/** One piece of work, described but not yet stored. Submitting it twice stores it once. */
export class ExecutionUnit<Input = unknown, Data = unknown> {
  readonly id: string;
  readonly name: string;
  /** Provisional where `parent` is only an id: the handle has the one that was looked up. */
  readonly correlationId: string;
  readonly handler: string;
  readonly mode: ExecutionMode;
  readonly priority: number;
  readonly description: string | undefined;
  readonly referenceId: string | undefined;
  readonly parentId: string | undefined;
  declare readonly [TEMPLATE]: unknown;
  /** Never set: it only carries the types. */
  declare readonly '~types'?: { input: Input; data: Data };

  private constructor(spec: UnitSpec | undefined) {
    if (spec?.uuid === undefined)
      throw new ValidationError('INVALID_OPTION', 'A unit cannot be made with "new".', {
        hint: 'Use ExecutionUnit.configure().withHandler(handler).build().',
        path: 'ExecutionUnit',
      });
    const options = effectiveOptions(spec);
    this.id = spec.id;
    this.name = unitName(spec.label ?? spec.handler, spec.uuid);
    this.correlationId = spec.correlationId ?? spec.uuid;
    this.handler = spec.handler;
    this.mode = options.mode ?? ExecutionMode.SYNCHRONOUS;
    this.priority = options.priority ?? DEFAULT_PRIORITY;
    this.description = options.description;
    this.referenceId = spec.referenceId;
    this.parentId = spec.parentId;
    Object.defineProperty(this, TEMPLATE, { value: spec });
  }

  static configure(): UnitBuilder {
    return new UnitBuilder();
  }
}

/** The constructor is private, so that the stored form is no part of the public API. */
export function unitFrom<Input = unknown, Data = unknown>(spec: UnitSpec): ExecutionUnit<Input, Data> {
  return Reflect.construct(ExecutionUnit, [spec]) as ExecutionUnit<Input, Data>;
}

/** `withX` sets the option `x`. Each `build()` gives a new unit. */
export class UnitBuilder<Input = unknown, Data = unknown> {
  private target: Target | undefined;
  private readonly options: UnitOptions = {};

  withHandler<T extends Target>(handler: T): UnitBuilder<InputOf<T>, DataOf<T>> {
    this.target = handler;
    return this as UnitBuilder as UnitBuilder<InputOf<T>, DataOf<T>>;
  }

  withName(name: string): this {
    return this.with({ name });
  }

  withDescription(description: string): this {
    return this.with({ description });
  }

  withMode(mode: ExecutionMode): this {
    return this.with({ mode });
  }

  withPriority(priority: number): this {
    return this.with({ priority });
  }

  /** It may be partial, since a call's input is merged over it. */
  withPayload(payload: unknown extends Input ? unknown : Partial<Input>): this {
    return this.with({ payload });
  }

  withReferenceId(referenceId: string): this {
    return this.with({ referenceId });
  }

  withCorrelationId(correlationId: string): this {
    return this.with({ correlationId });
  }

  withParent(parent: NonNullable<UnitOptions['parent']>): this {
    return this.with({ parent });
  }

  withSkipUntil(skipUntil: Instant): this {
    return this.with({ skipUntil });
  }

  withDelay(delay: Duration): this {
    return this.with({ delay });
  }

  withOnHold(onHold = true): this {
    return this.with({ onHold });
  }

  withRetry(retry: RetryOptions): this {
    return this.with({ retry });
  }

  withTimeout(timeout: Duration): this {
    return this.with({ timeout });
  }

  withHeartbeatTimeout(heartbeatTimeout: Duration): this {
    return this.with({ heartbeatTimeout });
  }

  withFinalizer(finalizer: Target): this {
    return this.with({ finalizer });
  }

  withWaitForChildren(waitForChildren = true): this {
    return this.with({ waitForChildren });
  }

  withStoreResult(storeResult: boolean): this {
    return this.with({ storeResult });
  }

  withTaskQueue(taskQueue: string): this {
    return this.with({ taskQueue });
  }

  /** Checks the options and gives the unit its identity. It stores nothing. */
  build(): ExecutionUnit<Input, Data> {
    if (this.target === undefined) throw invalidOption('handler', 'one with withHandler()', undefined);
    return unitFrom(toSpec(this.target, undefined, this.options));
  }

  private with(options: UnitOptions): this {
    Object.assign(this.options, options);
    return this;
  }
}
