const { startFullServer } = require('../support/full-server');
const baseSetup = require('../support/global-setup');

/** Makes the full server the one that all suites share. */
module.exports = async function globalSetup() {
  const server = await startFullServer({
    // Priority is exact only within a partition.
    dynamicConfig: { 'matching.numTaskqueueReadPartitions': 1, 'matching.numTaskqueueWritePartitions': 1 },
  });
  process.env.TEST_TEMPORAL_ADDRESS = server.address;
  globalThis.stopSharedServer = server.stop;
  await baseSetup();
};
