const { execFileSync } = require('node:child_process');
const { mkdtempSync, rmSync } = require('node:fs');
const { tmpdir } = require('node:os');
const { join } = require('node:path');

const root = join(__dirname, '../..');

/** Builds `dist`, which tests that start other processes run, and starts the server that all suites share. */
module.exports = async function globalSetup() {
  const tsc = [require.resolve('typescript/bin/tsc'), '-p', 'tsconfig.build.json', '--noCheck'];
  execFileSync(process.execPath, tsc, { cwd: root, stdio: 'inherit' });
  execFileSync(process.execPath, ['dashboard/ui/build.mjs'], { cwd: root, stdio: 'inherit' });
  if (process.env.TEST_TEMPORAL_ADDRESS) return;

  const { startLocalServer } = require('../../dist/worker/server/local-server');
  const dir = mkdtempSync(join(tmpdir(), 'execution-units-test-'));
  const server = await startLocalServer({ dir, port: 0, uiPort: 0 });
  process.env.TEST_TEMPORAL_ADDRESS = server.address;
  process.env.TEST_TEMPORAL_UI_URL = server.uiUrl;

  globalThis.stopSharedServer = async () => {
    // Watch mode runs this set-up again in the same process.
    delete process.env.TEST_TEMPORAL_ADDRESS;
    delete process.env.TEST_TEMPORAL_UI_URL;
    await server.stop();
    rmSync(dir, { recursive: true, force: true });
  };
};
