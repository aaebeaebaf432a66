import { checkBoolean, ifGiven, rejectUnknownOptions } from '../src/checks';
import type { Json } from '../src/json';
import { checkLength, checkSize, MAX_DESCRIPTION_LENGTH } from '../src/limits';
import { compact } from '../src/objects';
import type { ChangeOptions, SetOptions, SettingRecord, Settings } from '../src/operations-api';
import {
  type Setting,
  settingKey,
  type SettingsReader,
  settingsReader,
  validateSetting,
} from '../src/settings';
import { decodeValue, encodeValue } from '../src/values';
import { author } from './control';
import type { Store } from './store/store';

/** Room for 25,000 characters of any kind. */
const MAX_SETTING_BYTES = 256 * 1024;

type StoredSetting = { value?: Json; description?: string; environmentSpecific?: boolean };

function storedSetting(store: Store, key: string): StoredSetting | undefined {
  return store.entries.get(key)?.value as StoredSetting | undefined;
}

/** Reads the store's copy as it is. */
export function cachedSettings(store: Store): SettingsReader {
  return settingsReader((key) => storedSetting(store, key));
}

export function authorOf(options: ChangeOptions = {}, call: string): string {
  rejectUnknownOptions(options, ['by'], call);
  return author(options.by);
}

export function settingsApi(store: Store): Settings {
  async function list(): Promise<SettingRecord[]> {
    await store.sync();
    const sorted = [...store.entries].sort(([a], [b]) => (a < b ? -1 : 1));
    return sorted.map(([key, { by, at }]) => {
      const { value, description, environmentSpecific = false } = storedSetting(store, key) ?? {};
      return {
        key,
        value: decodeValue(value),
        ...compact({ description }),
        environmentSpecific,
        updatedBy: by,
        updatedAt: new Date(at),
      };
    });
  }

  return {
    list,

    async get(setting: Setting | string, ...fallback: unknown[]) {
      settingKey(setting);
      await store.refresh();
      const reader: { get(setting: Setting | string, ...fallback: unknown[]): unknown } =
        cachedSettings(store);
      return reader.get(setting, ...fallback);
    },

    async set(setting: Setting | string, value: unknown, options: SetOptions = {}) {
      rejectUnknownOptions(options, ['by', 'environmentSpecific', 'description'], 'settings.set');
      const key = settingKey(setting);
      const declared = typeof setting === 'object' ? setting : undefined;
      if (declared) validateSetting(declared, value);
      const encoded = encodeValue(value, 'value');
      checkSize(encoded, `the setting "${key}"`, MAX_SETTING_BYTES);
      const given = compact<StoredSetting>({
        description: ifGiven(options.description ?? declared?.description, (text) =>
          text === '' ? text : checkLength(text, 'description', MAX_DESCRIPTION_LENGTH),
        ),
        environmentSpecific: ifGiven(options.environmentSpecific ?? declared?.environmentSpecific, (flag) =>
          checkBoolean(flag, 'environmentSpecific'),
        ),
      });
      await store.sync();
      await store.write(
        [{ key, value: compact({ ...storedSetting(store, key), ...given, value: encoded }) as Json }],
        author(options.by),
      );
    },

    async delete(setting, options) {
      await store.write([{ key: settingKey(setting) }], authorOf(options, 'settings.delete'));
    },

    async export() {
      const portable = (await list()).filter(({ environmentSpecific }) => !environmentSpecific);
      return Object.fromEntries(portable.map(({ key, value }) => [key, value]));
    },

    async clearEnvironmentSpecific(options) {
      const by = authorOf(options, 'settings.clearEnvironmentSpecific');
      const specific = (await list()).filter(({ environmentSpecific }) => environmentSpecific);
      const keys = specific.map(({ key }) => key);
      if (keys.length > 0)
        await store.write(
          keys.map((key) => ({ key })),
          by,
        );
      return keys;
    },
  };
}
