/** Long enough for a monthly quota, and short enough that a nonsensical header parks no unit for years. */
const LONGEST_WAIT = 31 * 86_400_000;

/** Reads `Retry-After` as seconds or as a date. No wait, or an unreadable one, leaves the usual backoff. */
export function retryAfterMs(headers: Headers): number | undefined {
  const text = headers.get('retry-after') ?? '';
  // A date is measured against the server's own clock, which may differ from ours.
  const wait = /^\d+(\.\d+)?$/.test(text)
    ? Number(text) * 1000
    : parseHttpDate(text) - (parseHttpDate(headers.get('date') ?? '') || Date.now());
  return wait > 0 ? Math.ceil(Math.min(wait, LONGEST_WAIT)) : undefined;
}

/** Every HTTP date starts with its weekday and is in GMT, though the oldest format does not say so. */
function parseHttpDate(text: string): number {
  if (!/^(Mon|Tue|Wed|Thu|Fri|Sat|Sun)/.test(text)) return NaN;
  return Date.parse(/ \d{4}$/.test(text) ? `${text} GMT` : text);
}
