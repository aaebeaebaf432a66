import type { Children } from './children';
import type { UnitRun } from './run';
import { childSpec } from './start-child';
import { blame, CANCELLED, type Ending } from './state';

/** Starts what the handler spawned and, with `waitForChildren`, waits for it. It amends `ending` as it goes. */
export async function runFollowUps(run: UnitRun, children: Children, ending: Ending): Promise<void> {
  const { followUps } = ending;
  if (!followUps) return;
  const waits = run.options.waitForChildren === true;
  const isCalledOff = (): boolean => waits && run.isCancelled();
  if (waits) run.display.showWait('waiting for its children');

  await children.follow({
    hasMore: () => followUps.length > 0 && !isCalledOff(),
    mayStart: () => true,
    async startNext() {
      const next = followUps.shift();
      if (next)
        await children.start(
          { ...childSpec(run, next, next.id, { mode: 'asynchronous' }), uuid: next.uuid },
          { detached: !waits },
        );
    },
    onEnd({ child, status, error }) {
      if (status === 'succeeded' || ending.status === 'failed') return;
      ending.status = 'failed';
      ending.error = blame('ChildFailed', `The child "${child.handler}" (${child.id})`, status, error);
      ending.data = undefined;
    },
  });
  if (isCalledOff()) Object.assign(ending, CANCELLED, { data: undefined });
}
