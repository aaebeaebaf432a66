import { startCountingProxy } from '../counting-proxy';
import { runWorkflow } from '../hand-written/client';
import { runUnit } from '../handlers';
import { SUBJECT } from '../names';
import { note, type Part } from '../part';
import { formatNumber } from '../results';
import { sdkClient } from '../servers';
import { startHandWritten, startUnits } from '../workers';

export const calls: Part = {
  title: 'Calls and history events for one unit',
  size: [30, 'units'],
  async run(bench) {
    const address = await bench.server();
    const { workflow } = await sdkClient(bench.defer, address);

    /** Each side has a proxy of its own, and its background calls count against it. */
    async function count(
      subject: string,
      seen: Map<string, number>,
      run: () => Promise<string>,
    ): Promise<void> {
      const { historyLength } = await workflow.getHandle(await run()).describe();
      seen.clear();
      for (let done = 0; done < bench.size; done++) await run();
      const each = [...seen].map(([method, total]) => ({ method, share: total / bench.size }));
      bench.say(
        `${subject}: ${each.map(({ method, share }) => `${formatNumber(share)} ${method}`).join(', ')}`,
      );
      note(
        bench,
        subject,
        'calls',
        each.reduce((sum, { share }) => sum + share, 0),
      );
      note(bench, subject, 'history events', historyLength);
    }

    const theirProxy = await startCountingProxy(bench.defer, address);
    const ourProxy = await startCountingProxy(bench.defer, address);
    const [theirs, ours] = await Promise.all([
      startHandWritten(bench, theirProxy.address),
      startUnits(bench, ourProxy.address),
    ]);
    await count(SUBJECT.handWritten, theirProxy.calls, () => runWorkflow(theirs.client, theirs.taskQueue));
    await count(SUBJECT.unit, ourProxy.calls, () => runUnit(ours.client));
    await count(SUBJECT.workerClient, ourProxy.calls, () => ours.worker.call('runUnit', false));
    await count(SUBJECT.inline, ourProxy.calls, () => ours.worker.call('runUnit', true));
  },
};
