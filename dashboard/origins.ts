import { HttpError } from './http-error';

export function isLoopback(hostname: string): boolean {
  return /^(localhost|127(\.\d{1,3}){3}|::1|\[::1\])$/.test(hostname);
}

/** Whether `origin` is that of `url`. The names of this machine count as one. */
export function isOriginOf(origin: string | null, url: string | undefined): boolean {
  if (origin === null || url === undefined || !URL.canParse(origin)) return false;
  const [left, right] = [new URL(origin), new URL(url)];
  if (left.protocol !== right.protocol || left.port !== right.port) return false;
  return left.hostname === right.hostname || (isLoopback(left.hostname) && isLoopback(right.hostname));
}

/** Keeps pages elsewhere from using a visitor's cookies or place on the network. Programs send neither header. */
export function refuseOtherOrigins({ headers, url }: Request): void {
  const site = headers.get('sec-fetch-site');
  const origin = headers.get('origin');
  // The browser's own word comes first, since a proxy may have rewritten Host.
  const isOurs =
    site === null
      ? origin === null || (URL.canParse(origin) && new URL(origin).host === new URL(url).host)
      : site === 'same-origin' || site === 'none';
  if (isOurs) return;
  const message =
    'Pages of other origins may not call this API. Call it from a server, or open the dashboard itself.';
  throw new HttpError(403, 'WRONG_ORIGIN', message);
}
