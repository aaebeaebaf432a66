import { constants } from 'node:os';
import type { Output } from './terminal/output';

/** npm and npx pass on a Ctrl-C that the terminal has already sent, so one press can arrive twice. */
const ECHO_TIME = 500;

/**
 * Settles on the first SIGINT or SIGTERM. A later one ends the process at once. Call it before anything
 * is started, so that a signal during the start also leads to an orderly stop.
 */
export function stopRequest(out: Output): Promise<void> {
  let requestedAt: number | undefined;
  return new Promise((resolve) => {
    for (const signal of ['SIGINT', 'SIGTERM'] as const) {
      process.on(signal, () => {
        if (requestedAt === undefined) {
          requestedAt = Date.now();
          out.warn('Stopping once running work has finished. A second signal stops at once.');
          resolve();
        } else if (Date.now() - requestedAt > ECHO_TIME) process.exit(128 + constants.signals[signal]);
      });
    }
  });
}
