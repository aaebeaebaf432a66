import { invalidOption } from '../../src/errors';
import { isPlainObject, typeTag } from '../../src/objects';
import { misuse } from './errors';
import type { Fields, RequestOptions, Scalar } from './options';

const ABSOLUTE = /^[a-z][a-z\d+.-]*:\/\//i;
const PLACEHOLDER = /\{([\w-]+)\}/g;

export function parseUrl(text: string, option: string): URL {
  const url = URL.canParse(text) ? new URL(text) : undefined;
  if (!url || !isHttp(url)) {
    throw misuse(option, `"${option}" is not an HTTP URL.`, 'Give one that starts with http:// or https://.');
  }
  if (url.username || url.password) {
    throw misuse(option, `"${option}" holds a user name or a password.`, 'Give them as "auth".');
  }
  return url;
}

export function isHttp(url: URL): boolean {
  return url.protocol === 'http:' || url.protocol === 'https:';
}

/** The URL of a call, and how logs and errors show it: with no query, and with its `{names}` unfilled. */
export function resolveUrl(
  base: URL | undefined,
  path: string,
  params: RequestOptions['params'] = {},
): { url: URL; shown: string } {
  if (typeof path !== 'string') throw invalidOption('path', 'text, such as "/accounts/{id}"', path);
  const template = base && !ABSOLUTE.test(path) ? append(base, path) : path;
  const url = parseUrl(fill(template, params), 'path');
  if (base && url.origin !== base.origin) {
    throw misuse(
      'path',
      `A client of ${base.origin} does not call ${url.origin}, which must not get its credentials.`,
      'Create another client for that origin.',
    );
  }
  return { url, shown: template.replace(/[?#].*/s, '') };
}

/** Unlike `new URL(path, base)`, this keeps the base's own path, and cannot be led to another host by `//`. */
function append(base: URL, path: string): string {
  const root = base.origin + base.pathname;
  return /^(\?|$)/.test(path) ? root + path : `${root.replace(/\/$/, '')}/${path.replace(/^\/+/, '')}`;
}

function fill(template: string, params: Readonly<Record<string, Scalar>>): string {
  const unused = Object.keys(params).find((name) => !template.includes(`{${name}}`));
  if (unused !== undefined) {
    throw misuse(`params.${unused}`, `The path has no {${unused}}.`, 'Add it, or give the value in "query".');
  }
  return template.replace(PLACEHOLDER, (_match, name: string) => {
    const option = `params.${name}`;
    const text = toText(params[name], option);
    // URLs resolve these three however they are encoded, so the call would reach another resource.
    if (/^\.{0,2}$/.test(text)) throw invalidOption(option, 'a value other than "", "." and ".."', text);
    return encode(text);
  });
}

/** Sets the names in `over`. Those in `under` only fill in, since a link to a next page may have them already. */
export function addQuery(url: URL, under: Fields | undefined, over: Fields | undefined): void {
  const defaults = toEntries(under, 'query').filter(([name]) => !url.searchParams.has(name));
  const own = toEntries(over, 'query');
  for (const [name] of own) if (url.searchParams.has(name)) url.searchParams.delete(name);
  const added = encodeFields(new Map([...defaults, ...own]));
  if (added !== '') url.search = url.search === '' ? added : `${url.search}&${added}`;
}

/** A space is `%20`: every server reads that, and not every one reads `+`. */
export function encodeFields(entries: Iterable<[string, string[]]>): string {
  return [...entries]
    .flatMap(([name, values]) => values.map((value) => `${encode(name)}=${encode(value)}`))
    .join('&');
}

export function toEntries(fields: Fields | undefined, option: string): [name: string, values: string[]][] {
  if (fields === undefined) return [];
  if (!isPlainObject(fields)) {
    throw misuse(option, `"${option}" is not a plain object.`, 'Give values by name: { name: value }.');
  }
  return Object.entries(fields).map(([name, value]) => [
    name,
    [value ?? []].flat().map((item) => toText(item, `${option}.${name}`)),
  ]);
}

function toText(value: unknown, option: string): string {
  const isDate = typeTag(value) === 'Date' && !Number.isNaN((value as Date).getTime());
  if (isDate) return (value as Date).toISOString();
  if (['string', 'boolean', 'bigint'].includes(typeof value) || Number.isFinite(value)) return String(value);
  throw invalidOption(option, 'text, a number, a boolean or a valid Date', value);
}

/** `encodeURIComponent` throws on half a surrogate pair. */
export function encode(text: string): string {
  return encodeURIComponent(text.replace(/\p{Cs}/gu, '\uFFFD'));
}
