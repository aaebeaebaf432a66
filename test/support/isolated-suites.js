/** They start the time-skipping server, so `test/testkit/isolated.test.ts` runs them away from the network. */
module.exports = [
  '<rootDir>/test/testkit/skip-time.test.ts',
  '<rootDir>/examples/handlers/send-invoice.test.ts',
];
