// Places are kept after the `#`, so that the server has one page to serve, under whatever path.

import { Store, useStore } from './store';

export type Query = Record<string, string | number | readonly string[] | undefined>;

export function withQuery(path: string, query: Query = {}): string {
  const pairs = Object.entries(query).flatMap(([name, values]) =>
    [values ?? []].flat().flatMap((value) => (value === '' ? [] : [[name, String(value)]])),
  );
  return pairs.length === 0 ? path : `${path}?${new URLSearchParams(pairs).toString()}`;
}

export const href = (page: string, query?: Query): string => withQuery(`#/${page}`, query);
export const unitHref = (id: string): string => href('unit', { id });
export const correlationHref = (id: string): string => href('correlation', { id });

const hash = new Store(location.hash);
addEventListener('hashchange', () => hash.set(location.hash));

export function go(to: string): void {
  location.hash = to;
  hash.set(location.hash);
}

export interface Place {
  page: string;
  query: URLSearchParams;
}

export function usePlace(): Place {
  const [, page = '', query] = /^#?\/?([^?]*)(.*)$/s.exec(useStore(hash)) ?? [];
  return { page, query: new URLSearchParams(query) };
}

/** This page, with some of its query changed. */
export function hrefWith({ page, query }: Place, changes: Query): string {
  return href(page, {
    ...Object.fromEntries([...query.keys()].map((name) => [name, query.getAll(name)])),
    ...changes,
  });
}
