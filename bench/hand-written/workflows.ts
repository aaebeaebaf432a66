import { proxyActivities } from '@temporalio/workflow';

const { echo } = proxyActivities<{ echo: (input: unknown) => Promise<unknown> }>({
  startToCloseTimeout: '10m',
});

export function handWritten(input: unknown): Promise<unknown> {
  return echo(input);
}
