import { setTimeout as sleep } from 'node:timers/promises';
import { HttpError } from './http-error';

const MAX_WAIT_MS = 20_000;

/** Lets `burst` callers through at once, and after them one every `intervalMs`, in order of arrival. */
export class Pace {
  private freeAt = 0;

  constructor(
    private readonly intervalMs: number,
    private readonly burst: number,
  ) {}

  /** Takes a turn, and tells how long it is until then. */
  reserve(now: number): number {
    const freeAt = Math.max(this.freeAt, now) + this.intervalMs;
    const wait = Math.max(0, freeAt - now - this.burst * this.intervalMs);
    if (wait > MAX_WAIT_MS) {
      throw new HttpError(
        429,
        'TOO_MANY_SEARCHES',
        'Too many different searches are waiting. Try again shortly.',
      );
    }
    this.freeAt = freeAt;
    return wait;
  }

  async turn(): Promise<void> {
    await sleep(this.reserve(performance.now()));
  }
}
