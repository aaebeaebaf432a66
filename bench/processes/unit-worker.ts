import assert from 'node:assert/strict';
import type { ExecutionClient } from 'execution-units';
import { startWorker } from 'execution-units/worker';
import { chunk, counted, inlineNoop, limited, noop, parent, runUnit, seen, source } from '../handlers';
import { drive, timed } from '../load';
import { serve } from '../remote';
import { memory } from './memory';

let client: ExecutionClient | undefined;
let openDoor: (() => void) | undefined;

const api = {
  start: (address: string, namespace: string, taskQueue: string) =>
    timed(async () => {
      const handlers = [noop, inlineNoop, counted, limited, parent, chunk, source];
      ({ client } = await startWorker({ address, namespace, taskQueue, handlers }));
    }),

  drive: (seconds: number, inline: boolean) => drive(() => api.runUnit(inline), seconds),

  runUnit(inline: boolean) {
    assert.ok(client);
    return runUnit(client, inline);
  },

  expectItems(total: number) {
    seen.counts = new Uint8Array(total);
  },

  tally: () => ({
    missing: seen.counts.filter((count) => count === 0).length,
    repeated: seen.counts.filter((count) => count > 1).length,
    mostRunning: seen.mostRunning,
  }),

  closeDoor() {
    seen.door = new Promise((resolve) => (openDoor = resolve));
  },

  openDoor: () => openDoor?.(),
  memory,
};

export type UnitWorkerApi = typeof api;
serve(api);
