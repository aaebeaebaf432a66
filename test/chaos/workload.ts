import { setTimeout as sleep } from 'node:timers/promises';
import { ConnectionError, defineBatch, defineChain, ExecutionUnit, type Target } from '../../client';
import { enqueue } from '../../records';
import { eventually } from '../support/until';
import { CHUNKS, EVENT, SUBSCRIBERS, type Work } from './handlers';
import type { Accepted, Debt } from './ledger';
import type { Random } from './random';
import type { Rig } from './rig';

const PATIENCE = 180_000;

/** One thing that an application asks for. */
export interface Job {
  /** How many units it makes, with its children. */
  units: number;
  submit(): Promise<void>;
}

/** Repeats a call while Temporal is away. Any other error is the library's fault, and ends the run. */
export async function persist<Value>(call: () => Promise<Value>): Promise<Value> {
  const deadline = Date.now() + PATIENCE;
  while (true) {
    try {
      return await call();
    } catch (error) {
      if (!(error instanceof ConnectionError) || Date.now() > deadline) throw error;
      await sleep(250);
    }
  }
}

/** How to make a job of each kind. */
export function jobKinds({ client, db, handlers, ledger }: Rig) {
  const configure = (target: Target, work: Work) =>
    ExecutionUnit.configure().withHandler(target).withPayload(work).withMode('asynchronous');
  const owed = ({ key }: Work, after: Debt['after'], names: (string | number)[]) =>
    names.map((name) => ({ key: `${key}/${name}`, after }));
  const finalizerOf = (work: Work) => owed(work, 'any end', ['Finalizer']);

  function job(
    { key }: Work,
    store: () => Promise<{ id: string }>,
    { expected = 'succeeded', owes = [], afterwards }: Partial<Accepted & Afterwards> = {},
  ): Job {
    return {
      units: 1 + owes.filter(({ after }) => expected === 'succeeded' || after === 'any end').length,
      async submit() {
        const { id } = await persist(store);
        ledger.add({ type: 'accepted', key, unitId: id, expected, owes });
        if (afterwards) await persist(() => afterwards(id));
      },
    };
  }

  /** The unit is built once, so that submitting it again after an outage is safe. */
  function unitJob(work: Work, builder: ReturnType<typeof configure>, more?: Parameters<typeof job>[2]): Job {
    const unit = builder.build();
    return job(work, () => client.executeAsync(unit), more);
  }

  async function commit(unit: ExecutionUnit) {
    await eventually(() => db.transaction().execute((trx) => enqueue(trx, unit)), PATIENCE);
    return unit;
  }

  return {
    plain: (work: Work) =>
      unitJob(work, configure(handlers.plain, work), {
        async afterwards(unitId) {
          ledger.add({ type: 'awaited', unitId, status: (await client.result(unitId)).status });
        },
      }),
    inline: (work: Work) => unitJob(work, configure(handlers.inline, work)),
    duplicate(work: Work) {
      const submit = () => client.executeAsync(handlers.plain, work, { referenceId: work.key });
      return job(work, submit, { afterwards: submit });
    },
    delayed: (work: Work) => unitJob(work, configure(handlers.plain, work).withDelay(work.ms * 10)),
    held: (work: Work) =>
      unitJob(work, configure(handlers.plain, work).withOnHold(), {
        async afterwards(id) {
          await sleep(work.ms * 10);
          // A release whose answer was lost may have let the unit finish.
          if ((await client.get(id))?.status === 'held') await client.release(id);
        },
      }),
    cancelled: (work: Work) =>
      unitJob(work, configure(handlers.plain, work).withOnHold().withFinalizer(handlers.finalizer), {
        expected: 'cancelled',
        owes: finalizerOf(work),
        afterwards: (id) => sleep(work.ms * 5).then(() => client.cancel(id)),
      }),
    doomed: (work: Work) =>
      unitJob(work, configure(handlers.doomed, { ...work, children: 1 }).withFinalizer(handlers.finalizer), {
        expected: 'failed',
        owes: [...finalizerOf(work), ...owed(work, 'success only', [0])],
      }),
    limited: (work: Work) => unitJob(work, configure(handlers.limited, work)),
    rated: (work: Work) => unitJob(work, configure(handlers.rated, work)),
    spawning: (work: Work) =>
      unitJob(work, configure(handlers.parent, { ...work, children: 2 }).withFinalizer(handlers.finalizer), {
        owes: [...finalizerOf(work), ...owed(work, 'success only', [0, 1])],
      }),
    waiting: (work: Work) =>
      unitJob(work, configure(handlers.parent, { ...work, children: 2 }).withWaitForChildren(), {
        owes: owed(work, 'success', [0, 1]),
      }),
    chain(work: Work) {
      const step = (n: number) => ({
        handler: handlers.plain,
        payload: { ...work, key: `${work.key}/${n}` },
      });
      const chain = defineChain({ name: 'Chain', steps: [step(0), [step(1), step(2)], step(3)] });
      return unitJob(work, configure(chain, work), { owes: owed(work, 'success', [0, 1, 2, 3]) });
    },
    batch(work: Work) {
      const { chunk: handler, source } = handlers;
      const batch = defineBatch({ name: 'Batch', handler, source, chunkSize: 1, concurrency: 2 });
      return unitJob(work, configure(batch, work), {
        owes: owed(work, 'success', [...Array(CHUNKS).keys()]),
      });
    },
    event: (work: Work) =>
      job(work, () => client.publish({ type: EVENT, id: work.key, data: work }), {
        owes: owed(work, 'success', SUBSCRIBERS),
      }),
    outbox(work: Work) {
      const unit = configure(handlers.plain, work).build();
      return job(work, () => commit(unit));
    },
    rolledBack: (work: Work): Job => ({
      units: 0,
      submit: () =>
        eventually(async () => {
          const rollBack = new Error('Roll back.');
          const attempt = db.transaction().execute(async (trx) => {
            await enqueue(trx, handlers.plain, work);
            throw rollBack;
          });
          await attempt.catch((error: unknown) => {
            if (error !== rollBack) throw error;
          });
        }, PATIENCE),
    }),
  };
}

interface Afterwards {
  afterwards: (id: string) => Promise<unknown>;
}

/** Jobs of all kinds that make at least `units` units. */
export function planJobs(rig: Rig, random: Random, units: number): Job[] {
  const kinds = jobKinds(rig);
  // A limit is only put to the test by a crowd.
  const crowd = ['limited', 'limited', 'limited', 'limited', 'limited', 'rated', 'rated'];
  const deck = random.deal([...Object.keys(kinds), ...crowd] as (keyof typeof kinds)[]);
  const jobs: Job[] = [];
  for (let planned = 0; planned < units; planned += jobs.at(-1)!.units) {
    const kind = deck.next().value;
    const work = {
      key: `${kind}-${jobs.length}`,
      ms: random.between(50, 800),
      failures: random.between(0, 3) === 0 ? 1 : 0,
      tenant: random.between(1, 2),
    };
    jobs.push(kinds[kind](work));
  }
  return jobs;
}
