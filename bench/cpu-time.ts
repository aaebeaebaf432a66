// The CPU time of this process and all below it, from Linux's /proc.

import { readdirSync, readFileSync } from 'node:fs';
import type { Sample } from './load';

const TICK_MS = 10;

interface ProcessTime {
  pid: number;
  parent: number;
  name: string;
  ms: number;
}

/** What `work` costs each kind of process, divided by `count`. */
export async function cpuPer(count: number, work: () => Promise<unknown>): Promise<Sample> {
  const before = new Map(family().map(({ pid, ms }) => [pid, ms]));
  await work();
  const sample = { 'Temporal, ms': 0, 'Postgres, ms': 0, 'worker and client, ms': 0, 'all, ms': 0 };
  for (const { pid, name, ms } of family()) {
    const share = (ms - (before.get(pid) ?? 0)) / count;
    sample[
      name === 'node' ? 'worker and client, ms' : name === 'postgres' ? 'Postgres, ms' : 'Temporal, ms'
    ] += share;
    sample['all, ms'] += share;
  }
  return sample;
}

function family(): ProcessTime[] {
  const all = readdirSync('/proc').flatMap((entry) => (/^\d+$/.test(entry) ? readProcess(entry) : []));
  const found = all.filter(({ pid }) => pid === process.pid);
  for (const { pid } of found) found.push(...all.filter(({ parent }) => parent === pid));
  return found;
}

function readProcess(pid: string): ProcessTime[] {
  try {
    const [, name = '', rest = ''] = /\((.*)\) (.*)/.exec(readFileSync(`/proc/${pid}/stat`, 'utf8')) ?? [];
    const [, parent = 0, ...fields] = rest.split(' ').map(Number);
    const [user = 0, system = 0] = fields.slice(9);
    return [{ pid: Number(pid), parent, name, ms: TICK_MS * (user + system) }];
  } catch {
    // It has just ended.
    return [];
  }
}
