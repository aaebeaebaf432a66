import { type Command, Option } from 'commander';
import type { Logger } from 'pino';
import { isPlainObject } from '../src/objects';
import { isTerminal, type Output } from './terminal/output';
import type { Line } from './terminal/text';
import { logLine, stackLines } from './views/units';

const LOG_LEVELS = ['trace', 'debug', 'info', 'warn', 'error', 'silent'] as const;

export interface LogFlags {
  logLevel: (typeof LOG_LEVELS)[number];
}

export function addLogFlags(command: Command): Command {
  const option = new Option('--log-level <level>', 'the least that is logged');
  return command.addOption(option.choices(LOG_LEVELS).default('info'));
}

interface LogRecord extends Record<string, unknown> {
  level: number;
  time: number;
  msg?: string;
  handler?: string;
  unitId?: string;
  attempt?: number;
}

/** Logs to stderr: in lines of JSON, or for a person where that is a terminal. */
export async function createLogger(out: Output, { logLevel }: LogFlags): Promise<Logger> {
  const { pino } = await import('pino');
  const forPerson = !out.json && isTerminal(process.stderr);
  const write = (json: string): void =>
    out.note(
      ...(forPerson ? readable(JSON.parse(json) as LogRecord, logger.levels.labels) : [json.trimEnd()]),
    );
  const logger: Logger = pino({ level: logLevel }, { write });
  return logger;
}

function readable(record: LogRecord, labels: Record<number, string>): Line[] {
  const { level, time, msg = '', pid, hostname, handler, unitId, attempt, correlationId, ...fields } = record;
  const origin = [handler, unitId, attempt && `#${attempt}`].filter(Boolean).join(' ');
  const { stack, ...err } = isPlainObject(fields.err) ? fields.err : {};
  const hasStack = typeof stack === 'string';
  const line = {
    level: labels[level] ?? '',
    time: new Date(time),
    message: msg,
    fields: hasStack ? { ...fields, err } : fields,
  };
  return [logLine(line, origin), ...(hasStack ? stackLines({ stack }) : [])];
}
