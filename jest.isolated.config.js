const { globalSetup, globalTeardown, ...base } = require('./jest.config');
const suites = require('./test/support/isolated-suites');

module.exports = { ...base, testMatch: suites, testPathIgnorePatterns: [] };
