import { AsyncLocalStorage } from 'node:async_hooks';
import type { ExecutionContext } from '../src/context';

interface RunningAttempt {
  ctx: ExecutionContext;
  /** Whether the attempt belongs to an alert, which all that it submits then does too. */
  alerting: boolean;
}

const running = new AsyncLocalStorage<RunningAttempt>();

export function withinAttempt<Value>(attempt: RunningAttempt, work: () => Value): Value {
  return running.run(attempt, work);
}

/** The context of the handler that is running this code, if one is. */
export function currentContext(): ExecutionContext | undefined {
  return running.getStore()?.ctx;
}

export function isAlerting(): boolean {
  return running.getStore()?.alerting ?? false;
}
