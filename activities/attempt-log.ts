import { type Level, type Logger, pino } from 'pino';
import type { Json } from '../src/json';
import { cutText, jsonBytes } from '../src/limits';
import { compact } from '../src/objects';
import type { StoredLogLine } from '../src/stored';
import { redact } from './redact';

const MAX_MESSAGE_LENGTH = 2000;
const MAX_FIELD_BYTES = 4096;

/**
 * A logger whose lines are redacted, and then both stored and passed to the host's logger. Lines from `info`
 * up are stored however quiet the host is.
 */
export function attemptLogger(host: Logger, store: (line: StoredLogLine) => void): Logger {
  const level = host.isLevelEnabled('debug') ? host.level : 'info';
  const options = {
    level,
    base: null,
    timestamp: false,
    formatters: { level: (label: string) => ({ level: label }) },
  };
  return pino(options, {
    write(text: string): void {
      const { level: label, msg = '', ...fields } = redact(JSON.parse(text) as Json) as Record<string, Json>;
      const message = typeof msg === 'string' ? msg : JSON.stringify(msg);
      const known = typeof label === 'string' && label in pino.levels.values ? (label as Level) : 'info';
      host[known](fields, message);
      store(
        compact({
          time: new Date().toISOString(),
          level: known,
          message: cutText(message, MAX_MESSAGE_LENGTH),
          fields: bounded(fields),
        }),
      );
    },
  });
}

function bounded(fields: Record<string, Json>): Record<string, Json> | undefined {
  if (Object.keys(fields).length === 0) return undefined;
  if (jsonBytes(fields) <= MAX_FIELD_BYTES) return fields;
  return { truncated: cutText(JSON.stringify(fields), MAX_MESSAGE_LENGTH) };
}
