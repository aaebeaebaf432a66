import { type Logger, pino } from 'pino';

export function defaultLogger(): Logger {
  return pino({ name: 'execution-units' }, process.stderr);
}
