// The baseline: a worker with the SDK's default settings.

import assert from 'node:assert/strict';
import { Client } from '@temporalio/client';
import { DefaultLogger, NativeConnection, Runtime, Worker } from '@temporalio/worker';
import { runWorkflow } from '../hand-written/client';
import { drive, timed } from '../load';
import { serve } from '../remote';

let runEagerly: (() => Promise<string>) | undefined;

const api = {
  start: (address: string, namespace: string, taskQueue: string) =>
    timed(async () => {
      Runtime.install({ logger: new DefaultLogger('ERROR') });
      const connection = await NativeConnection.connect({ address });
      const worker = await Worker.create({
        connection,
        namespace,
        taskQueue,
        workflowsPath: require.resolve('../hand-written/workflows'),
        activities: {
          echo: (input: unknown) => Promise.resolve(input),
          count: (items: unknown[]) => Promise.resolve(items.length),
        },
      });
      void worker.run();
      const client = new Client({ connection, namespace });
      runEagerly = () => runWorkflow(client, taskQueue, true);
    }),

  drive(seconds: number) {
    assert.ok(runEagerly);
    return drive(runEagerly, seconds);
  },
};

export type SdkWorkerApi = typeof api;
serve(api);
