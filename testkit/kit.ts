import { pino } from 'pino';
import { addAttributes } from '../client/attributes';
import { internalsOf } from '../client/internals';
import { MemoryStore } from '../client/store/memory-store';
import { UNIT_ATTRIBUTES } from '../src/attributes';
import { checkBoolean, rejectUnknownOptions } from '../src/checks';
import { parseDuration } from '../src/duration';
import { invalidOption } from '../src/errors';
import { assembleWorker, type ExecutionWorker } from '../worker/start-worker';
import { drain } from './drain';
import type { TestKit, TestKitOptions } from './kit-api';
import { Ledger } from './ledger';
import { type KitServer, newNamespace, ownServer, timeSkippingServer } from './servers';
import { storeSettings } from './settings';
import { explainMissingCalls, revealBackoff } from './test-server-gaps';

const OPTIONS = ['handlers', 'concurrency', 'taskQueue', 'logger', 'settings', 'skipTime', 'address'];

export async function assembleKit(options: TestKitOptions): Promise<TestKit> {
  rejectUnknownOptions(options, OPTIONS, 'startTestKit');
  const { settings, skipTime = false, address, logger = pino({ level: 'silent' }), ...forWorker } = options;
  const server = await startServer(checkBoolean(skipTime, 'skipTime'), address);
  let worker: ExecutionWorker | undefined;
  const stop = async (): Promise<void> => {
    try {
      await worker?.stop({ graceTime: 0 });
    } finally {
      await server.stop();
    }
  };
  try {
    // The stores in Temporal are workflows that no worker runs, and time cannot be skipped past those.
    const stores = skipTime ? { control: new MemoryStore(), settings: new MemoryStore() } : undefined;
    worker = await assembleWorker(
      { ...forWorker, logger, address: server.address, namespace: server.namespace },
      stores,
    );
    const internals = internalsOf(worker.client);
    if (skipTime) {
      explainMissingCalls(internals.gateway);
      revealBackoff(internals.gateway);
      await addAttributes(internals.gateway, UNIT_ATTRIBUTES);
    }
    await storeSettings(internals.stores.settings, settings);
  } catch (error) {
    await stop();
    throw error;
  }
  return kitOf(worker, server, stop);
}

function startServer(skipTime: boolean, address: string | undefined): Promise<KitServer> {
  if (address === undefined) return skipTime ? timeSkippingServer() : ownServer();
  if (skipTime)
    throw invalidOption('address', 'none with "skipTime", which needs a server of its own', address);
  return newNamespace(address);
}

function kitOf({ client }: ExecutionWorker, { clock }: KitServer, stop: () => Promise<void>): TestKit {
  const internals = internalsOf(client);
  const ledger = new Ledger(internals.gateway);
  internals.onStart = (id, runId) => ledger.add(id, runId);
  let stopped: Promise<void> | undefined;
  return {
    client,
    submitted: () => ledger.submitted(),
    async drain(options = {}) {
      rejectUnknownOptions(options, ['timeout'], 'drain');
      await drain(internals, ledger, clock, parseDuration(options.timeout ?? '1m', 'timeout'));
    },
    async skip(duration) {
      if (!clock) throw invalidOption('skipTime', '"skipTime: true" to startTestKit, to use skip', false);
      await clock.advance(parseDuration(duration, 'duration'));
    },
    now: async () => new Date((await clock?.now()) ?? Date.now()),
    stop: () => (stopped ??= stop()),
  };
}
