import { CancellationScope } from '@temporalio/workflow';

/** Work under way whose end can be tested in a condition. */
export class Task<Value> {
  readonly result: Promise<PromiseSettledResult<Value>>;
  private readonly scope = new CancellationScope();
  private hasSettled = false;

  constructor(work: () => Promise<Value>) {
    this.result = Promise.allSettled([this.scope.run(work)]).then(([settled]) => {
      this.hasSettled = true;
      return settled;
    });
  }

  isDone(): boolean {
    return this.hasSettled;
  }

  cancel(): Promise<PromiseSettledResult<Value>> {
    if (!this.hasSettled) this.scope.cancel();
    return this.result;
  }
}
