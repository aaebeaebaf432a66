import { randomInt } from 'node:crypto';
import { probePort } from '../../worker/server/ports';

/**
 * Free loopback ports from below the range that the system hands to outgoing connections, so that they
 * stay free while a server restarts. Temporal on Postgres also needs its ports to be below 32768.
 */
export async function freePorts(count: number): Promise<number[]> {
  const ports = new Set<number>();
  while (ports.size < count) {
    const port = await probePort(randomInt(15_000, 32_768)).catch(() => undefined);
    if (port !== undefined) ports.add(port);
  }
  return [...ports];
}
