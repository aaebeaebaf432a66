// What `record-histories.ts` plays. A change to a workflow's path gets a new scenario, under a new name.

import { randomUUID } from 'node:crypto';
import {
  defineChain,
  defineHandler,
  type ExecutionClient,
  type ExecutionContext,
  ExecutionResult,
  type PageRequest,
} from '../../client';
import { internalsOf } from '../../client/internals';
import { terminate } from '../support/temporal';
import { aborted, until } from '../support/until';
import { lengthenGate } from './long-gate';
import { schedules } from './schedule-scenario';

const echo = defineHandler({ name: 'Echo', execute: (ctx) => ctx.input });
const refuse = defineHandler({ name: 'Refuse', execute: () => ExecutionResult.failure('No.') });
const waits = defineHandler({ name: 'Waits', execute: (ctx) => aborted(ctx.signal) });
const secondTime = ({ attempt }: ExecutionContext) =>
  attempt === 1 ? Promise.reject(new Error('Not yet.')) : attempt;
const flaky = defineHandler({ name: 'Flaky', retry: { initialInterval: 10 }, execute: secondTime });
const inline = defineHandler({ ...flaky, name: 'Inline', inline: true });
const spawner = defineHandler({
  name: 'Spawner',
  execute({ input, spawn, attachFinalizer }: ExecutionContext<[string, object?][]>) {
    for (const [name, options] of input) spawn(name, 1, options);
    attachFinalizer(echo, 'attached');
  },
});
const large = defineHandler({ name: 'Large', execute: () => ' '.repeat(1_000_000) });
const source = defineHandler({
  name: 'Source',
  execute: ({
    input: { cursor = 0, payload = 1 },
  }: ExecutionContext<PageRequest<number, number | undefined>>) => ({
    items: [' '.repeat(payload)],
    cursor: cursor < 5 ? cursor + 1 : undefined,
  }),
});
const limited = defineHandler({
  name: 'Limited',
  concurrency: { limit: 1 },
  rateLimit: { limit: 2, per: 500 },
  execute: () => 1,
});
const oneAtATime = defineHandler({ ...waits, name: 'OneAtATime', concurrency: { limit: 1 } });
const subscribers = [{}, { order: 1 }, { order: 2 }].map((more, n) =>
  defineHandler({ ...echo, name: `Subscriber${n}`, on: { type: 'happened', ...more } }),
);
const alert = defineHandler({ ...echo, name: 'Alert', on: 'unit.failed' });
const named = defineChain({ name: 'Named', steps: [echo] });

export const handlers = [
  echo,
  refuse,
  waits,
  flaky,
  inline,
  spawner,
  large,
  source,
  limited,
  oneAtATime,
  alert,
  named,
  ...subscribers,
];

const inPhase = (units: ExecutionClient, id: string, phase: string) =>
  until(async () => (await units.get(id))?.phase?.includes(phase));

async function startBare(units: ExecutionClient, name: string, ...args: unknown[]) {
  const { gateway } = internalsOf(units);
  const workflowId = randomUUID();
  const request = {
    namespace: units.namespace,
    workflowId,
    requestId: workflowId,
    workflowType: { name },
    taskQueue: { name: units.taskQueue },
  };
  const input = await gateway.converter.encode(args);
  await gateway.call('write', ({ workflowService }) =>
    workflowService.startWorkflowExecution({ ...request, input }),
  );
  await units.result(workflowId);
}

async function cancelIn(units: ExecutionClient, { id }: { id: string }, phase?: string) {
  if (phase) await inPhase(units, id, phase);
  await units.cancel(id);
  await units.result(id);
}

export const scenarios: Record<string, (units: ExecutionClient) => Promise<unknown>> = {
  async attempts(units) {
    for (const target of [echo, flaky, inline, 'Missing']) await units.execute(target);
    await units.execute(waits, undefined, { timeout: 10, retry: { maxAttempts: 1 } });
    await (await units.rerun((await units.execute(refuse)).unitId)).result();
  },

  async 'by-name'(units) {
    await units.define('Defined', { handler: 'Echo', priority: 1 });
    for (const name of ['Flaky', 'Named', 'Defined']) await startBare(units, name, 1);
    await startBare(units, 'Echo', 1, { v: 1, options: { priority: -1 } });
    await cancelIn(units, await units.executeAsync('Missing'), 'waiting for a worker');
  },

  async steering(units) {
    await units.execute(echo, 1, { delay: 100 });
    const held = await units.executeAsync(echo, { a: 1 }, { onHold: true, delay: '1h' });
    await units.reschedule(held.id, Date.now());
    await units.release(held.id, { b: 2 });
    const backingOff = await units.executeAsync(flaky, undefined, { retry: { initialInterval: '1h' } });
    await inPhase(units, backingOff.id, 'retrying');
    await units.hold(backingOff.id);
    await units.release(backingOff.id);
    await units.reschedule(backingOff.id, Date.now());
    const running = await units.executeAsync(waits);
    await inPhase(units, running.id, 'running');
    await units.hold(running.id);
    await cancelIn(units, running);
    await cancelIn(units, await units.executeAsync(echo, 1, { delay: '1h', finalizer: echo }));
  },

  async switches(units) {
    await units.handlers.pause('Echo');
    const [kept, dropped] = [await units.executeAsync(echo), await units.executeAsync(echo)];
    await inPhase(units, kept.id, 'paused');
    await cancelIn(units, dropped, 'paused');
    await units.handlers.override('Echo', { priority: 0 });
    await units.handlers.resume('Echo');
    await kept.result();
    await units.handlers.disable('Echo');
    await units.execute(echo);
  },

  limits: (units) => Promise.all(Array.from({ length: 4 }, () => units.execute(limited))),

  async gates(units) {
    const holder = await units.executeAsync(oneAtATime);
    await inPhase(units, holder.id, 'running');
    const [leaver, next] = [await units.executeAsync(oneAtATime), await units.executeAsync(oneAtATime)];
    await inPhase(units, next.id, 'limit');
    await lengthenGate(units);
    await cancelIn(units, leaver, 'limit');
    await terminate(units, holder.id);
    await cancelIn(units, next, 'running');
  },

  async 'follow-ups'(units) {
    await units.execute(echo, 1, { referenceId: 'taken' });
    await units.execute(spawner, [['Echo'], ['Echo', { referenceId: 'taken' }]]);
    await units.execute(spawner, [['Refuse'], ['Echo', { referenceId: 'taken' }]], { waitForChildren: true });
    await cancelIn(
      units,
      await units.executeAsync(spawner, [['Echo', { delay: '1h' }]], { waitForChildren: true }),
      'children',
    );
  },

  async chains(units) {
    const passed = { handler: 'Missing', continueOnSubmitFailure: true };
    const failing = await units.chain(
      [{ handler: echo, compensate: echo, finalizer: echo }, passed, [echo, refuse]],
      { payload: 1 },
    );
    await failing.result();
    await (await units.rerun(failing.id)).result();
    const approval = await units.chain([
      { handler: echo, onHold: true },
      { handler: echo, onHold: true },
    ]);
    await until(async () => (await units.getChildUnits(approval.id)).length);
    await units.release(approval.id, { approved: true });
    await cancelIn(units, approval, 'step 2');
  },

  async batches(units) {
    await (await units.batch(echo, { source, chunkSize: 1, concurrency: 2 })).result();
    const failing = await units.batch(refuse, {
      items: [1, 2, 3],
      chunkSize: 1,
      concurrency: 1,
      stopOnFailure: true,
    });
    await failing.result();
    await (await units.rerun(failing.id)).result();
  },

  async events(units) {
    for (const type of ['happened', 'unheard']) await (await units.publish({ type, data: 1 })).result();
  },

  schedules,

  async checkpoints(units) {
    const children = [
      ...Array.from({ length: 6 }, (): [string] => ['Large']),
      ['Echo', { delay: '4s' }] as [string, object],
    ];
    await units.execute(spawner, children, { waitForChildren: true });
    const undoing = await units.chain([
      { handler: large, compensate: echo },
      ...[1, 2, 3].map(() => ({ handler: echo, compensate: echo })),
      waits,
    ]);
    await cancelIn(units, undoing, 'step 5');
    await (await units.chain([large, echo, echo, echo, echo])).result();
    await (await units.batch(echo, { source, chunkSize: 1, payload: 500_000 })).result();
  },
};
