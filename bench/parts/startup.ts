import { execFile } from 'node:child_process';
import { promisify } from 'node:util';
import type { Sample } from '../load';
import { METRIC, SUBJECT } from '../names';
import type { Part } from '../part';
import { median } from '../results';
import { alternate } from '../rounds';
import { startHandWritten, startUnits } from '../workers';

/** In a new process with no loader. */
async function importMs(name: string): Promise<number> {
  const script = `const start = performance.now(); require('${name}'); process.stdout.write(String(performance.now() - start));`;
  const { stdout } = await promisify(execFile)(process.execPath, ['-e', script], { cwd: __dirname });
  return Number(stdout);
}

export const startup: Part = {
  title: 'Importing the library, and starting a worker',
  size: [3, 'imports a round'],
  async run(bench) {
    const address = await bench.server();

    async function measure(
      name: string,
      start: typeof startUnits | typeof startHandWritten,
    ): Promise<Sample> {
      const imports: number[] = [];
      while (imports.length < bench.size) imports.push(await importMs(name));
      const { worker, startMs } = await start(bench, address);
      await worker.stop();
      return { [METRIC.import]: median(imports), [METRIC.workerStart]: startMs };
    }

    await alternate(bench, {
      [SUBJECT.sdk]: () => measure('@temporalio/client', startHandWritten),
      [SUBJECT.ours]: () => measure('execution-units', startUnits),
    });
  },
};
