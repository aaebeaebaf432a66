import { refusing } from '../../activities/context';
import type { ExecutionContext } from '../../src/context';
import { identityOf } from '../../src/indexing';
import { identify, toSpec } from '../../src/spec';
import type { UnitSpec, UnitTemplate } from '../../src/stored';
import { toTemplate } from '../../src/template';
import { unitFrom } from '../../src/unit';

/** What a handler asked of its context. It is kept with the commit, to be asked again after a crash. */
export interface FollowUps {
  spawned: UnitSpec[];
  finalizers: UnitTemplate[];
}

/** Passes follow-ups on to an attempt's context once, though a deadlock runs the handler again within it. */
export class FollowUpKeeper<Input> {
  private attached = 0;

  constructor(private readonly ctx: ExecutionContext<Input>) {}

  /** A context for one run of the handler, which notes its follow-ups in `noted`. */
  context(noted: FollowUps): ExecutionContext<Input> {
    const { id: parentId, correlationId } = this.ctx.unit;
    return {
      ...this.ctx,
      spawn(target, ...[input, options]) {
        const spec = refusing(() => toSpec(target, input, options));
        noted.spawned.push(spec);
        return identityOf({ parentId, correlationId, ...spec });
      },
      attachFinalizer: (target, input) => {
        noted.finalizers.push(refusing(() => toTemplate(target, input)));
        // At once, since a finalizer is to run even if nothing commits.
        this.attach(noted.finalizers);
      },
    };
  }

  committed({ spawned, finalizers }: FollowUps): void {
    this.attach(finalizers);
    for (const spec of spawned) this.ctx.spawn(unitFrom(spec));
  }

  private attach(finalizers: readonly UnitTemplate[]): void {
    for (const finalizer of finalizers.slice(this.attached)) {
      this.ctx.attachFinalizer(unitFrom(identify(finalizer)));
      this.attached++;
    }
  }
}
