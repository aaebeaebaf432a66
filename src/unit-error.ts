import { formatDuration } from './duration';
import { cutText } from './limits';
import { typeTag } from './objects';
import type { UnitError } from './result';

const MAX_MESSAGE_LENGTH = 4000;
const MAX_STACK_LENGTH = 6000;
const MAX_CAUSES = 5;

/** Makes a readable, bounded error of anything that can be thrown. */
export function toUnitError(thrown: unknown): UnitError {
  try {
    return describe(thrown);
  } catch {
    return { type: 'Error', message: 'A value was thrown that cannot be read.' };
  }
}

export function timeoutError(timeout: number): UnitError {
  return {
    type: 'Timeout',
    message: `The attempt timed out: it did not end within its "timeout" of ${formatDuration(timeout)}.`,
  };
}

function describe(thrown: unknown): UnitError {
  if (!isErrorLike(thrown)) return { type: 'Error', message: storable(render(thrown), MAX_MESSAGE_LENGTH) };
  // A subclass that sets no name of its own still calls itself "Error".
  const className = typeTag(thrown) === 'Error' ? thrown.constructor.name : '';
  const named = typeof thrown.name === 'string' && thrown.name !== 'Error' ? thrown.name : className;
  const type = storable(named || 'Error', 200);
  const message = storable(thrown.message || type, MAX_MESSAGE_LENGTH);
  const stack = stackWithCauses(thrown);
  return stack === '' ? { type, message } : { type, message, stack: storable(stack, MAX_STACK_LENGTH) };
}

function isErrorLike(value: unknown): value is Partial<Error> & { message: string } {
  return (
    typeof value === 'object' && value !== null && 'message' in value && typeof value.message === 'string'
  );
}

function stackWithCauses(error: unknown): string {
  const chain = new Set<Partial<Error>>();
  for (
    let link = error;
    isErrorLike(link) && !chain.has(link) && chain.size < MAX_CAUSES;
    link = link.cause
  ) {
    chain.add(link);
  }
  return [...chain]
    .flatMap((link) => (typeof link.stack === 'string' ? [link.stack] : []))
    .join('\nCaused by: ');
}

function render(thrown: unknown): string {
  if (typeof thrown === 'string') return thrown || 'An empty string was thrown.';
  if (typeof thrown !== 'object' || thrown === null) return `${String(thrown)} was thrown.`;
  const seen = new Set<unknown>();
  const text = JSON.stringify(thrown, (_key, value: unknown) => {
    if (typeof value === 'bigint') return value.toString();
    if (typeof value !== 'object' || value === null) return value;
    if (seen.has(value)) return '[seen above]';
    seen.add(value);
    return value;
  });
  return `${text} was thrown.`;
}

/** Failures travel as protobuf strings, which refuse lone surrogates. */
function storable(text: string, length: number): string {
  return (text.length > length ? `${cutText(text, length)}…` : text).replace(/\p{Cs}/gu, '\uFFFD');
}
