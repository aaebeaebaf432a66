import { runHandler } from 'execution-units/testing';
import { revenueReport } from './revenue-report';
import { openSampleCrm } from './sample-crm';

test('adds up the won opportunities of each month', async () => {
  const run = await runHandler(revenueReport(await openSampleCrm()), { year: 2025 });

  expect(run.data).toEqual({ '2025-03': 1500 });
  expect(run.progress).toEqual({ percent: 100 });
});
