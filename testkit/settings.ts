import { settingsApi } from '../client/settings';
import type { Store } from '../client/store/store';
import { invalidOption } from '../src/errors';
import { isPlainObject } from '../src/objects';

export type GivenSettings = Readonly<Record<string, unknown>>;

/** Through the client's own API, so that its limits hold. */
export async function storeSettings(store: Store, settings: GivenSettings = {}): Promise<void> {
  if (!isPlainObject(settings)) throw invalidOption('settings', 'an object of values by key', settings);
  const api = settingsApi(store);
  for (const [key, value] of Object.entries(settings)) await api.set(key, value);
}
