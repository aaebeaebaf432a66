import { cutText } from '../../src/limits';
import { describeIssues } from '../../src/schema';
import { HttpError } from './errors';
import type { HttpResponse, RequestOptions } from './options';
import type { Exchange, RawReply } from './transport';

const EXCERPT_LENGTH = 600;

export interface Reading extends Pick<RequestOptions, 'as' | 'schema'> {
  exchange: Exchange;
  /** Takes credentials out of text that goes into a message. */
  hide: (text: string) => string;
  /** Sees the reply before it is judged. */
  inspect: (response: HttpResponse) => void | Promise<void>;
}

/** Gives the reply of a call that succeeded, and throws for any other. */
export async function readResponse(raw: RawReply, reading: Reading): Promise<HttpResponse> {
  const { exchange, schema, hide } = reading;
  const { status, headers } = raw;
  const ok = status >= 200 && status < 300;
  const asked = reading.as ?? (schema && 'json');
  const { data, malformed } = decode(raw, (ok ? asked : undefined) ?? formatOf(raw));
  const response = { status, headers, data };
  await reading.inspect(response);

  const answered = `${exchange.label} answered ${status}`;
  if (!ok) {
    const reason = hide(raw.statusText && ` ${raw.statusText}`);
    throw new HttpError('HTTP_STATUS', `${answered}${reason}${excerpt(raw, hide)}`, { response });
  }
  if (raw.cut) {
    const message = `${answered} with more than ${exchange.maxResponseBytes} bytes. Ask for less, or raise "maxResponseBytes".`;
    throw new HttpError('HTTP_TOO_LARGE', message, { response });
  }
  if (malformed) {
    const message = `${answered} with a body that is not JSON${excerpt(raw, hide)}`;
    throw new HttpError('HTTP_BAD_REPLY', message, { response });
  }
  const checked = await schema?.['~standard'].validate(response.data);
  if (checked?.issues) {
    const message = `${answered} with a body that fails the schema: ${hide(describeIssues(checked.issues))}.`;
    throw new HttpError('HTTP_BAD_REPLY', message, { response });
  }
  return checked ? { ...response, data: checked.value } : response;
}

type Format = RequestOptions['as'];

function formatOf({ headers, bytes }: RawReply): Format {
  if (bytes.length === 0) return undefined;
  const type = (headers.get('content-type') ?? 'text/plain').split(';', 1).join().trim().toLowerCase();
  if (/[/+]json$/.test(type)) return 'json';
  return /^text\/|[/+](xml|x-www-form-urlencoded|x-ndjson)$/.test(type) ? 'text' : 'bytes';
}

function decode(raw: RawReply, format: Format): { data: unknown; malformed?: boolean } {
  if (format === 'bytes') return { data: raw.bytes };
  const text = toText(raw);
  if (format === 'text') return { data: text };
  try {
    return { data: text.trim() === '' ? undefined : JSON.parse(text) };
  } catch {
    return { data: text, malformed: true };
  }
}

/** In the reply's charset, and without a byte order mark. */
function toText({ headers, bytes }: RawReply): string {
  const charset = /charset="?([\w-]+)/i.exec(headers.get('content-type') ?? '')?.[1];
  try {
    return new TextDecoder(charset).decode(bytes);
  } catch {
    return new TextDecoder().decode(bytes);
  }
}

function excerpt(raw: RawReply, hide: Reading['hide']): string {
  const text =
    formatOf(raw) === 'bytes'
      ? ''
      : hide(toText(raw))
          .replace(/[\s\p{Cc}]+/gu, ' ')
          .trim();
  if (text === '') return '.';
  return `: ${cutText(text, EXCERPT_LENGTH)}${text.length > EXCERPT_LENGTH ? '…' : ''}`;
}
