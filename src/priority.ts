export const DEFAULT_PRIORITY = 5;

const BAND_CEILINGS = [0, 2, 5, 10];

/** Temporal's level for a priority: it has five, counted from 1. */
export function priorityBand(priority: number = DEFAULT_PRIORITY): number {
  return 1 + BAND_CEILINGS.filter((ceiling) => priority > ceiling).length;
}
