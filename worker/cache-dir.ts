import { homedir } from 'node:os';
import { isAbsolute, join } from 'node:path';

/** The user's cache folder for this package. It may not exist yet, and may be deleted at any time. */
export function cacheDir(): string {
  return join(userCacheDir(), 'execution-units');
}

function userCacheDir(): string {
  const { XDG_CACHE_HOME, LOCALAPPDATA } = process.env;
  if (XDG_CACHE_HOME && isAbsolute(XDG_CACHE_HOME)) return XDG_CACHE_HOME;
  if (process.platform === 'win32' && LOCALAPPDATA) return LOCALAPPDATA;
  return join(homedir(), process.platform === 'darwin' ? 'Library/Caches' : '.cache');
}
