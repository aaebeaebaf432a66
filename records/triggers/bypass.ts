import { AsyncLocalStorage } from 'node:async_hooks';
import type { Bypass } from './trigger-api';

interface Frame {
  bypasses: readonly Bypass[];
  outer: Frame | undefined;
  open: boolean;
}

const NONE: readonly Bypass[] = [];

/** The bypasses in force for the running async call. */
export class Bypasses {
  private readonly frames = new AsyncLocalStorage<Frame>();

  /** The same array for as long as the same bypasses hold. */
  current(): readonly Bypass[] {
    let frame = this.frames.getStore();
    // A timer or listener that was made during a bypass keeps its frame after the call has ended.
    while (frame && !frame.open) frame = frame.outer;
    return frame?.bypasses ?? NONE;
  }

  async during<Result>(bypasses: readonly Bypass[], body: () => Result | Promise<Result>): Promise<Result> {
    const frame = { bypasses, outer: this.frames.getStore(), open: true };
    try {
      return await this.frames.run(frame, body);
    } finally {
      frame.open = false;
    }
  }
}

export function isBypassed(bypasses: readonly Bypass[], trigger: { name: string; table: string }): boolean {
  return bypasses.some(
    ({ tables, triggers }) =>
      (!tables && !triggers) || tables?.includes(trigger.table) === true || triggers?.includes(trigger.name),
  );
}
