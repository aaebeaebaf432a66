const base = require('./jest.config');

/** The core suites again, on the full server with Postgres, and the suites that need more than Node. */
module.exports = {
  ...base,
  testMatch: [
    '<rootDir>/test/{client,worker,workflows,full}/**/*.test.ts',
    '<rootDir>/test/dashboard/routes.test.ts',
  ],
  // The embedded server's own suites never use the shared one.
  testPathIgnorePatterns: ['/node_modules/', '/fixtures/', '<rootDir>/test/worker/server/'],
  globalSetup: '<rootDir>/test/full/global-setup.js',
};
