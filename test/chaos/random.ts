import { createHash } from 'node:crypto';

/** The same seed gives the same numbers. */
export class Random {
  private drawn = 0;

  constructor(private readonly seed: string) {}

  /** A whole number, with both ends included. */
  between(min: number, max: number): number {
    const digest = createHash('sha256').update(`${this.seed}:${this.drawn++}`).digest();
    return min + (digest.readUInt32BE() % (max - min + 1));
  }

  /** Endless, and with every item once before any comes again. */
  *deal<Item>(items: readonly Item[]): Generator<Item, never> {
    while (true) {
      const deck = [...items];
      while (deck.length > 0) yield* deck.splice(this.between(0, deck.length - 1), 1);
    }
  }
}
