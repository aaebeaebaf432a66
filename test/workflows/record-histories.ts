// Records a history of each path through the workflows, for `replay.test.ts`. Run it when a path is added:
//   npm run record-histories
// It never overwrites a file, since an old history stands for units that are still in flight.

import { existsSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { temporal } from '@temporalio/proto';
import type { ExecutionClient } from '../../client';
import { internalsOf } from '../../client/internals';
import { allRows } from '../../client/search-index';
import { startLocalServer, startWorker } from '../../worker';
import { createNamespace, silent } from '../support/namespace';
import { collect, until } from '../support/until';
import { handlers, scenarios } from './scenarios';

const FOLDER = join(__dirname, 'fixtures/histories');

/** Every run in the namespace but those of the stores, which no worker replays. */
async function historiesOf(client: ExecutionClient) {
  const { gateway } = internalsOf(client);
  const query = "WorkflowType != 'execution-units:control' AND WorkflowType != 'execution-units:settings'";
  const rows = await until(async () => {
    const listed = await collect(allRows(gateway, query));
    return listed.length > 0 && listed.every((row) => row.closeTime) ? listed : undefined;
  });
  return Promise.all(
    rows.reverse().map(async ({ execution }) => {
      const workflowId = execution!.workflowId!;
      const events = await gateway.history({ workflowId, runId: execution!.runId! });
      return {
        workflowId,
        history: Buffer.from(temporal.api.history.v1.History.encode({ events }).finish()).toString('base64'),
      };
    }),
  );
}

async function main() {
  // Stacks would put this machine's paths into the files.
  Error.stackTraceLimit = 0;
  const dir = mkdtempSync(join(tmpdir(), 'execution-units-record-'));
  const server = await startLocalServer({ dir, port: 0, uiPort: 0 });
  try {
    for (const [name, play] of Object.entries(scenarios)) {
      const file = join(FOLDER, `${name}.json.gz`);
      if (existsSync(file)) continue;
      const namespace = await createNamespace(server.address, name);
      const worker = await startWorker({ address: server.address, namespace, handlers, logger: silent });
      await play(worker.client);
      const histories = await historiesOf(worker.client);
      await worker.stop();
      writeFileSync(file, gzipSync(JSON.stringify(histories)));
      console.log(`${name}: ${histories.length} runs`);
    }
  } finally {
    await server.stop();
    rmSync(dir, { recursive: true, force: true });
  }
}

void main();
