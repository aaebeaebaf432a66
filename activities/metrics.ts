import type { Context } from '@temporalio/activity';

export type AttemptResult = 'succeeded' | 'retried' | 'failed' | 'cancelled';

/** Through the SDK's meter, which does nothing unless the process exports metrics. It adds the handler's name. */
export function recordAttempt({ metricMeter }: Context, result: AttemptResult, milliseconds: number): void {
  metricMeter
    .createCounter('unit_attempts', undefined, 'Attempts of handlers, by how they ended')
    .add(1, { result });
  metricMeter
    .createHistogram('unit_attempt_duration', 'int', 'ms', 'How long attempts of handlers took')
    .record(Math.round(milliseconds), { result });
}
