import { useEffect, useState } from 'preact/hooks';
import { type ApiError, changes, request } from './api';
import { useStore } from './store';

export interface Resource<Data> {
  /** The last answer. It stays while a refresh fails. */
  data?: Data;
  error?: ApiError;
  reload: () => void;
}

/** The last answers of what refreshes by itself, so that going back to a page shows it at once. */
const remembered = new Map<string | undefined, unknown>();
const MAX_REMEMBERED = 20;

function remember(path: string, data: unknown): void {
  remembered.delete(path);
  remembered.set(path, data);
  if (remembered.size > MAX_REMEMBERED) remembered.delete([...remembered.keys()][0]);
}

/**
 * Reads `path`, again after each change, and every `refreshMs` while the tab is in view.
 * An `undefined` path reads nothing.
 */
export function useResource<Data>(
  path: string | undefined,
  refreshMs?: number | ((data?: Data) => number),
): Resource<Data> {
  const [state, setState] = useState<{ path?: string; data?: Data; error?: ApiError }>({});
  const [reloads, setReloads] = useState(0);
  const changeCount = useStore(changes);
  const current: typeof state =
    state.path === path ? state : { data: refreshMs ? (remembered.get(path) as Data) : undefined };
  const interval = typeof refreshMs === 'function' ? refreshMs(current.data) : refreshMs;

  useEffect(() => {
    if (path === undefined) return;
    const left = new AbortController();
    let timer: ReturnType<typeof setTimeout> | undefined;
    const load = async (): Promise<void> => {
      const outcome = await request<Data>('GET', path).then(
        (data) => ({ data, error: undefined }),
        (error: unknown) => ({ error: error as ApiError }),
      );
      if (left.signal.aborted) return;
      if (interval !== undefined && 'data' in outcome) remember(path, outcome.data);
      setState((before) => ({ ...(before.path === path && before), path, ...outcome }));
      if (interval !== undefined) timer = setTimeout(loadOnceInView, interval);
    };
    const loadOnceInView = (): void => {
      if (document.hidden)
        document.addEventListener('visibilitychange', loadOnceInView, { once: true, signal: left.signal });
      else void load();
    };
    void load();
    return () => {
      left.abort();
      clearTimeout(timer);
    };
  }, [path, interval, reloads, changeCount]);

  return { ...current, reload: () => setReloads(reloads + 1) };
}

/** Follows `value` once it has stopped changing. */
export function useSettled<Value>(value: Value, delayMs: number): Value {
  const [settled, setSettled] = useState(value);
  useEffect(() => {
    const timer = setTimeout(() => setSettled(value), delayMs);
    return () => clearTimeout(timer);
  }, [value, delayMs]);
  return settled;
}
