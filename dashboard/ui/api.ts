import type { Problem } from '../wire/common';
import { Store } from './store';

const API = new URL('../api/', import.meta.url);
const TOKEN_KEY = `execution-units token ${API.pathname}`;

export const ICON_URL = new URL('icon.svg', import.meta.url).href;

export class ApiError extends Error {
  constructor(
    readonly status: number,
    message: string,
  ) {
    super(message);
  }
}

/** Set while the server does not know who is asking. `wantsToken` is false under a host's own sign-in. */
export const signedOut = new Store<{ reason: string; wantsToken: boolean } | undefined>(undefined);

/** Counts the changes made from this tab, so that what is shown can follow them. */
export const changes = new Store(0);

/** The token lasts as long as the tab. No cookie holds it, so no other site can make use of it. */
export const token = {
  get: (): string | null => sessionStorage.getItem(TOKEN_KEY),
  set: (value: string): void => sessionStorage.setItem(TOKEN_KEY, value),
  forget: (): void => sessionStorage.removeItem(TOKEN_KEY),
};

/** A template tag for paths, which keeps each value within its segment. */
export function path(parts: TemplateStringsArray, ...values: string[]): string {
  return String.raw(parts, ...values.map(encodeURIComponent));
}

export async function request<Reply>(method: string, to: string, body?: unknown): Promise<Reply> {
  const headers = new Headers(body === undefined ? {} : { 'Content-Type': 'application/json' });
  const bearer = token.get();
  if (bearer !== null) headers.set('Authorization', `Bearer ${bearer}`);
  const response = await fetch(new URL(to, API), { method, headers, body: JSON.stringify(body) }).catch(
    () => {
      throw new ApiError(0, "The dashboard's server does not answer. Check that it is running.");
    },
  );
  if (response.ok) return (response.status === 204 ? undefined : await response.json()) as Reply;

  // A proxy's error page is not JSON.
  const { error } = (await response.json().catch(() => ({}))) as { error?: Problem };
  const reason = error?.message ?? `The server answered with status ${response.status}.`;
  if (response.status === 401)
    signedOut.set({ reason, wantsToken: response.headers.has('WWW-Authenticate') });
  throw new ApiError(response.status, reason);
}

/** A request that changes something. */
export async function send<Reply = void>(method: string, to: string, body?: unknown): Promise<Reply> {
  try {
    return await request<Reply>(method, to, body);
  } finally {
    changes.set(changes.value + 1);
  }
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}
