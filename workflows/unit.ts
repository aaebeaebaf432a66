import { CancellationScope } from '@temporalio/workflow';
import type { Json } from '../src/json';
import type { StoredResult } from '../src/stored';
import { checkFinalizersFit } from './aftermath';
import { Attempts } from './attempts';
import { Batch } from './batch';
import { begin } from './begin';
import { Chain } from './chain';
import { Children } from './children';
import { deliverEvent } from './event';
import { finish } from './finish';
import { runFollowUps } from './follow-ups';
import { UnitRun } from './run';
import { ask } from './services';
import { type Ending, refusalOf } from './state';

/** A unit's life: its work, then its follow-ups, then its finalizers and its result. */
export async function runUnit(input: Json | undefined, givenSettings: unknown): Promise<StoredResult> {
  const { state, settings } = begin(input, givenSettings);
  const run = new UnitRun(state, settings);
  const root = CancellationScope.current();
  root.cancelRequested.catch(() => run.cancel());

  return CancellationScope.nonCancellable(async () => {
    // A new run does not inherit the request, and only a run that was asked to can close as cancelled.
    if (state.cancelled) await Promise.allSettled([ask('cancelSelf'), root.cancelRequested]);
    run.listen();
    if (root.consideredCancelled) run.cancel();
    const children = new Children(run);
    state.ending ??= await work(run, children);
    await runFollowUps(run, children, state.ending);
    return finish(run, state.ending);
  });
}

async function work(run: UnitRun, children: Children): Promise<Ending> {
  try {
    const ending = await runHandlerOrPlan(run, children);
    checkFinalizersFit(run, ending);
    return ending;
  } catch (thrown) {
    return { status: 'failed', error: refusalOf(thrown) };
  }
}

async function runHandlerOrPlan(run: UnitRun, children: Children): Promise<Ending> {
  const { state } = run;
  const attempted = state.plan ? undefined : await new Attempts(run, state.job).toEnd();
  const { plan } = state.job.unit;
  if (attempted && (!plan || attempted.status !== 'succeeded'))
    return { resume: run.settings.resume, ...attempted };
  switch (plan?.kind) {
    case 'chain':
      return new Chain(run, children, plan).toEnd();
    case 'batch':
      return new Batch(run, children, plan).toEnd();
    case 'event':
      return deliverEvent(run, children, plan);
    default:
      throw new TypeError('This unit has a plan of an unknown kind. Upgrade execution-units on this worker.');
  }
}
