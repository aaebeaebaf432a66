const isolatedSuites = require('./test/support/isolated-suites');

module.exports = {
  testMatch: ['<rootDir>/{test,examples}/**/*.test.ts'],
  testPathIgnorePatterns: ['/node_modules/', '/fixtures/', '<rootDir>/test/full/', ...isolatedSuites],
  modulePathIgnorePatterns: ['/fixtures/'],
  transform: { '\\.tsx?$': ['@swc/jest', { jsc: { parser: { syntax: 'typescript' }, target: 'es2022' } }] },
  moduleNameMapper: {
    '^execution-units$': '<rootDir>/client',
    '^execution-units/testing$': '<rootDir>/testkit',
    '^execution-units/http$': '<rootDir>/activities/http',
    '^execution-units/(worker|workflows|records|dashboard)$': '<rootDir>/$1',
  },
  globalSetup: '<rootDir>/test/support/global-setup.js',
  globalTeardown: '<rootDir>/test/support/global-teardown.js',
  // Most suites spend half their time waiting for the server.
  maxWorkers: 3,
  testTimeout: 120_000,
};
