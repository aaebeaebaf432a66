import { setTimeout as sleep } from 'node:timers/promises';
import type { Kysely } from 'kysely';
import { type Logger, pino } from 'pino';
import { LONGEST_TIMEOUT } from '../../client/long-timer';
import { rejectUnknownOptions } from '../../src/checks';
import type { ExecutionClient } from '../../src/client-api';
import { type Duration, parsePositiveDuration } from '../../src/duration';
import { invalidOption } from '../../src/errors';
import { checkDb } from '../sql/dialect';
import { checkMigrated } from '../sql/migrate';
import { own } from '../sql/own-tables';
import { convertChanges } from './changes';
import { deliverSome } from './delivery';
import { type ListenerPool, WakeUp } from './wake-up';

export interface RelayOptions<DB> {
  db: Kysely<DB>;
  client: ExecutionClient;
  /** On Postgres, the `pg.Pool`, which Kysely keeps to itself. The relay holds one connection to be notified on. */
  pool?: ListenerPool;
  /** How often to look without being notified. @default '5s' with a `pool`, else '250ms' */
  pollInterval?: Duration;
  /** How long other relays leave a claimed row alone, and so how long a crash delays it. @default '10s' */
  lease?: Duration;
  logger?: Logger;
}

export interface Relay {
  /** Finishes the rows in hand. It closes neither `db` nor `client`. */
  stop(): Promise<void>;
}

const PAUSE_AFTER_FAILURE = 1000;

/**
 * Turns committed outbox rows into units until it is stopped. Any number of relays can run at once. Await it to
 * learn of a wrong option or a missing table; `stop()` works either way.
 */
export function startRelay<DB>(options: RelayOptions<DB>): Promise<Relay> & Relay {
  const starting = start(options);
  return Object.assign(starting, { stop: async () => (await starting).stop() });
}

async function start<DB>(options: RelayOptions<DB>): Promise<Relay> {
  rejectUnknownOptions(options, ['db', 'client', 'pool', 'pollInterval', 'lease', 'logger'], 'startRelay');
  const { client, pool, logger = pino() } = options;
  const db = own(checkDb(options.db, 'db'));
  if (db.isTransaction) throw invalidOption('db', 'the Kysely instance, not a transaction', db);
  if (typeof (client as Partial<ExecutionClient> | undefined)?.executeAsync !== 'function') {
    throw invalidOption('client', 'what "await connect()" gives', client);
  }
  const lease = parsePositiveDuration(options.lease ?? '10s', 'lease');
  const pollInterval = parsePositiveDuration(options.pollInterval ?? (pool ? '5s' : '250ms'), 'pollInterval');
  await checkMigrated(db);

  const wakeUp = new WakeUp(pool, logger);
  await wakeUp.arm();
  const stopping = new AbortController();
  const steps = [
    () => wakeUp.arm().then(() => false),
    () => convertChanges(db, client.settings, logger),
    () => deliverSome({ db, client, lease, logger }),
  ];

  async function run(): Promise<void> {
    while (!stopping.signal.aborted) {
      let [found, failed] = [false, false];
      for (const step of steps) {
        try {
          found = (await step()) || found;
        } catch (err) {
          failed = true;
          logger.warn({ err }, 'The relay failed, and will try again');
        }
      }
      if (failed) await sleep(PAUSE_AFTER_FAILURE, undefined, stopping).catch(() => undefined);
      else if (!found) await wakeUp.wait(Math.min(pollInterval, LONGEST_TIMEOUT));
    }
    wakeUp.close();
  }

  const running = run();
  return {
    stop() {
      stopping.abort();
      wakeUp.ring();
      return running;
    },
  };
}
