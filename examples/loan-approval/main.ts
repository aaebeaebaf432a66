// npx tsx examples/loan-approval/main.ts

import { setTimeout as sleep } from 'node:timers/promises';
import type { ExecutionClient } from 'execution-units';
import { runExample } from '../run-example';
import { fundsLeft, handlers, loanApproval } from './loan';

async function apply(
  units: ExecutionClient,
  loanId: string,
  amount: number,
  approved: boolean,
): Promise<void> {
  const loan = await units.executeAsync(loanApproval, { loanId, amount, income: 40_000 });

  // A reviewer's inbox is a query like this one.
  const inbox = { handler: 'ReviewLoan', status: 'held', correlationId: loan.correlationId } as const;
  let review;
  while (!(review = (await units.listPage(inbox)).units[0])) await sleep(200);
  console.log(`${loanId} is ${(await units.get(loan.id))?.phase ?? 'finished'}`);
  await units.release(review.id, { approved });

  const { status, data, error } = await loan.result();
  const outcome = `${status}, ${error?.message ?? JSON.stringify(data)}`;
  console.log(`${approved ? 'Approved' : 'Refused'}: ${outcome}. Funds left: ${fundsLeft()}`);
}

void runExample({ handlers, taskQueue: 'loans' }, async (units) => {
  await apply(units, 'loan-1', 12_000, true);
  await apply(units, 'loan-2', 35_000, false);
});
