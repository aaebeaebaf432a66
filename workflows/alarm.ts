import { condition, sleep } from '@temporalio/workflow';

/**
 * Waits with a deadline, in a loop that is woken far more often than the deadline passes. A condition with a
 * timeout would start and cancel a timer each time; this one lets a timer stand for as long as it serves.
 */
export class Alarm {
  private setFor = Infinity;
  private rings = 0;

  async wait(isOver: () => boolean, deadline: number): Promise<void> {
    if (deadline < this.setFor) {
      this.setFor = deadline;
      void sleep(Math.max(1, deadline - Date.now())).then(() => {
        if (this.setFor === deadline) this.setFor = Infinity;
        this.rings++;
      });
    }
    const seen = this.rings;
    await condition(() => this.rings !== seen || isOver());
  }
}
