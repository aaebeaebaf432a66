import type { ExecutionContext } from '../../src/context';
import { toSpec } from '../../src/spec';
import type { UnitSpec } from '../../src/stored';
import { ExecutionUnit } from '../../src/unit';

/** What a handler asked of its context. It is kept with the commit, to be asked again after a crash. */
export interface FollowUps {
  spawned: UnitSpec[];
  finalizers: UnitSpec[];
}

/** A context that only notes follow-ups, since a deadlock runs the handler again within one attempt. */
export function notingFollowUps<Input>(
  ctx: ExecutionContext<Input>,
  noted: FollowUps,
): ExecutionContext<Input> {
  const overrides: Pick<ExecutionContext, 'spawn' | 'attachFinalizer'> = {
    spawn(target, ...[input, options]) {
      const spec = toSpec(target, input, { parent: ctx.unit, ...options });
      noted.spawned.push(spec);
      return new ExecutionUnit(spec);
    },
    attachFinalizer(target, input) {
      noted.finalizers.push(toSpec(target, input));
    },
  };
  return new Proxy(ctx, {
    get(target, key) {
      if (key === 'spawn' || key === 'attachFinalizer') return overrides[key];
      const value: unknown = Reflect.get(target, key);
      return typeof value === 'function' ? (value.bind(target) as unknown) : value;
    },
  });
}

export function requestFollowUps(ctx: ExecutionContext, { spawned, finalizers }: FollowUps): void {
  for (const spec of finalizers) ctx.attachFinalizer(new ExecutionUnit(spec));
  for (const spec of spawned) ctx.spawn(new ExecutionUnit(spec));
}
