import type { z } from 'zod';
import { ValidationError } from '../src/errors';
import { parseJson } from '../src/json-text';
import { describeIssues } from '../src/schema';
import { formatPath } from '../src/values';
import { HttpError } from './http-error';

/** Twice the limit on a value, since JSON may come indented. */
export const MAX_BODY_BYTES = 2 * 1024 * 1024;

export function checkShape<Schema extends z.ZodType>(
  schema: Schema,
  value: unknown,
  part: string,
): z.output<Schema> {
  const checked = schema.safeParse(value);
  if (checked.success) return checked.data;
  const { issues } = checked.error;
  throw new ValidationError(
    'INVALID_VALUE',
    `The ${part} is not valid: ${describeIssues(issues)}`.replace(/\w$/, '$&.'),
    {
      hint: 'See api/openapi.json.',
      path: formatPath(issues[0]?.path ?? []),
    },
  );
}

/** A name that is repeated gives a list. An empty value counts as not given, as a form sends it so. */
export function readQuery(request: Request): Record<string, string | string[]> {
  const given = new URLSearchParams(
    [...new URL(request.url).searchParams].filter(([, value]) => value !== ''),
  );
  return Object.fromEntries(
    [...given].map(([name, value]) => [name, given.getAll(name).length > 1 ? given.getAll(name) : value]),
  );
}

/** No body reads as `{}`. */
export async function readJson(request: Request, limit: number): Promise<unknown> {
  const bytes = await readBytes(request, limit);
  if (bytes.length === 0) return {};
  if (!/^application\/json\s*(;|$)/i.test(request.headers.get('content-type') ?? '')) {
    throw new HttpError(415, 'NOT_JSON', 'The body must be JSON. Send "Content-Type: application/json".');
  }
  try {
    return parseJson(new TextDecoder('utf-8', { fatal: true }).decode(bytes));
  } catch (error) {
    throw new HttpError(
      400,
      'NOT_JSON',
      `The body cannot be read as JSON in UTF-8. ${(error as Error).message}.`,
    );
  }
}

async function readBytes(request: Request, limit: number): Promise<Buffer> {
  const checkLength = (length: number): void => {
    if (length <= limit) return;
    const message = `The body is over the limit of ${limit} bytes. Keep large data elsewhere, and pass its key.`;
    throw new HttpError(413, 'LIMIT_EXCEEDED', message);
  };
  checkLength(Number(request.headers.get('content-length')));
  const chunks: Uint8Array[] = [];
  let length = 0;
  // Cancelling the stream would close the socket before the refusal is sent.
  for await (const chunk of request.body?.values({ preventCancel: true }) ?? []) {
    chunks.push(chunk as Uint8Array);
    checkLength((length += (chunk as Uint8Array).length));
  }
  return Buffer.concat(chunks);
}
