// Runs each example on the worker of main.ts. It needs only the handlers' names, and none of their code.

import { connect } from 'execution-units';

const calls: [handler: string, input?: unknown][] = [
  ['WelcomeAccount', { accountId: 1 }],
  ['EnrichAccount', { accountId: 1 }],
  ['SyncAccounts'],
  ['SendInvoice', { opportunityId: 1 }],
  ['CleanUpTasks'],
  ['RevenueReport', { year: 2025 }],
];

async function main(): Promise<void> {
  const units = await connect();
  try {
    for (const [handler, input] of calls) {
      const unit = await units.executeAsync(handler, input);
      const result = await unit.result({ waitTimeout: '1m' });
      console.log(`${handler} ${result.status}: ${result.error?.message ?? JSON.stringify(result.data)}`);
      if (!result.isSuccess()) process.exitCode = 1;
    }
  } finally {
    await units.close();
  }
}

void main();
