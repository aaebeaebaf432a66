import { CommanderError } from 'commander';
import { ExecutionUnitsError } from '../src/errors';
import { toUnitError } from '../src/unit-error';
import type { Output } from './terminal/output';
import { toJson } from './terminal/json';
import { styled } from './terminal/text';

export const ExitCode = {
  /** The command worked, and what it ran or looked at did not. */
  FAILED: 1,
  /** Also for a server that cannot be reached. */
  MISUSE: 2,
} as const;

export function misuse(problem: string, hint: string, cause?: unknown): ExecutionUnitsError {
  return new ExecutionUnitsError('INVALID_OPTION', problem, { hint, cause });
}

export function notFound(problem: string, hint: string): ExecutionUnitsError {
  return new ExecutionUnitsError('NOT_FOUND', problem, { hint });
}

const FILE_FAULTS: Partial<Record<string, string>> = {
  ENOENT: 'there is no such file',
  EISDIR: 'it is a folder',
  EACCES: 'permission is denied',
};

export function cannotRead(path: string, cause: unknown): ExecutionUnitsError {
  const { code = '', message } = cause as NodeJS.ErrnoException;
  return misuse(`"${path}" cannot be read: ${FILE_FAULTS[code] ?? message}.`, 'Check the path.', cause);
}

interface Explanation {
  code: string;
  message: string;
  hint?: string;
  /** Only of an error that nobody foresaw. */
  stack?: string;
}

/** Tells the user what stopped the command. */
export function reportError(error: unknown, out: Output): void {
  const { code, message, hint, stack } = explain(error);
  if (out.json) {
    out.note(toJson({ error: { code, message, hint, stack } }));
    return;
  }
  const frames = stack?.split('\n').filter((line) => /^\s+at /.test(line)) ?? [];
  out.note(
    [styled('red', 'error: '), message],
    ...(hint === undefined ? [] : [[styled('dim', ' hint: '), hint]]),
    ...frames.map((frame) => styled('dim', frame)),
  );
}

function explain(error: unknown): Explanation {
  if (error instanceof CommanderError) {
    const message = error.message.replace(/^error: /, '').replace(/\n(?=\(Did you mean)/, ' ');
    return { code: 'INVALID_OPTION', message, hint: 'Add --help to see how the command is used.' };
  }
  if (error instanceof ExecutionUnitsError) {
    const { code, message, hint } = error;
    return { code, message: message.slice(0, -hint.length).trimEnd(), hint };
  }
  return { code: 'UNEXPECTED', ...toUnitError(error) };
}
