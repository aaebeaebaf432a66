// DBOS runs a workflow in the process that calls it, which is its usual and fastest way.

const assert = require('node:assert/strict');
const { DBOS } = require('@dbos-inc/dbos-sdk');
const { drive, IN_FLIGHT } = require('../load');
const { serve } = require('../remote');

const workflow = DBOS.registerWorkflow((input) => DBOS.runStep(async () => input, { name: 'echo' }), {
  name: 'noop',
});

serve({
  async start(systemDatabaseUrl) {
    DBOS.setConfig({
      name: 'bench',
      systemDatabaseUrl,
      systemDatabasePoolSize: IN_FLIGHT,
      runAdminServer: false,
      logLevel: 'error',
    });
    await DBOS.launch();
  },

  drive: (seconds) => drive(async () => assert.deepEqual(await workflow({ n: 1 }), { n: 1 }), seconds),
});
