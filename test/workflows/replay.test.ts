import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { gunzipSync } from 'node:zlib';
import { temporal } from '@temporalio/proto';
import { Worker } from '@temporalio/worker';
import { workflowBundle } from '../../worker/bundle';
import { ensureRuntime } from '../../worker/runtime';
import { silent } from '../support/namespace';
import { collect } from '../support/until';
import { scenarios } from './scenarios';

const FOLDER = join(__dirname, 'fixtures/histories');
const files = readdirSync(FOLDER);

function load(file: string) {
  const runs: { workflowId: string; history: string }[] = JSON.parse(
    gunzipSync(readFileSync(join(FOLDER, file))).toString(),
  );
  return runs.map(({ workflowId, history }) => ({
    workflowId,
    history: temporal.api.history.v1.History.decode(Buffer.from(history, 'base64')),
  }));
}

async function failuresOf(histories: ReturnType<typeof load>) {
  ensureRuntime(silent, undefined);
  const options = { workflowBundle: { code: await workflowBundle(false, silent) } };
  const results = await collect(Worker.runReplayHistories(options, histories));
  expect(results).toHaveLength(histories.length);
  return results.flatMap(({ workflowId, error }) => (error ? [`${workflowId}: ${error.message}`] : []));
}

test('every scenario has been recorded', () => {
  expect(files).toEqual(expect.arrayContaining(Object.keys(scenarios).map((name) => `${name}.json.gz`)));
});

test.each(files)('the runs in %s replay', async (file) => {
  expect(await failuresOf(load(file))).toEqual([]);
});

test('a history that the code would not have written fails to replay', async () => {
  const [run] = load('attempts.json.gz');
  const scheduled = run!.history.events.find((event) => event.activityTaskScheduledEventAttributes);
  scheduled!.activityTaskScheduledEventAttributes!.activityType = { name: 'Other' };
  expect(await failuresOf([run!])).toEqual([expect.stringMatching(/determinism/i)]);
});
