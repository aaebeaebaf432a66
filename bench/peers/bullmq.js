// One process is the worker and another the client.

const assert = require('node:assert/strict');
const { Queue, QueueEvents, Worker } = require('bullmq');
const { drive } = require('../load');
const { serve } = require('../remote');

const NAME = 'bench';
const BULK = 1000;

let queue;
let events;
let worker;

serve({
  async work(connection) {
    worker = new Worker(NAME, async (job) => job.data, { connection, concurrency: 100 });
    await worker.waitUntilReady();
  },

  completions(count) {
    return new Promise((resolve) => {
      worker.on('completed', function countDown() {
        if (--count > 0) return;
        worker.off('completed', countDown);
        resolve();
      });
    });
  },

  async connect(connection) {
    queue = new Queue(NAME, { connection }).setMaxListeners(0);
    await queue.waitUntilReady();
  },

  async drive(connection, seconds) {
    // Only a caller that waits for results pays for the stream of events.
    events ??= new QueueEvents(NAME, { connection });
    await events.waitUntilReady();
    return drive(async () => {
      const job = await queue.add('noop', { n: 1 });
      assert.deepEqual(await job.waitUntilFinished(events), { n: 1 });
    }, seconds);
  },

  async addBulk(count) {
    for (let first = 0; first < count; first += BULK) {
      const length = Math.min(BULK, count - first);
      await queue.addBulk(Array.from({ length }, (_, n) => ({ name: 'noop', data: { n: first + n } })));
    }
  },
});
