import type { Command } from 'commander';
import { preview } from '../../src/errors';
import { checkLength } from '../../src/limits';
import { isPlainObject, pick } from '../../src/objects';
import type { SetOptions, SettingRecord } from '../../src/operations-api';
import { encodeValue } from '../../src/values';
import { parseValue, readJson } from '../arguments';
import { misuse, notFound } from '../exit';
import { action } from '../session';
import { confirm } from '../terminal/confirm';
import { toJson } from '../terminal/json';
import { type Column, table } from '../terminal/table';
import { plural } from '../terminal/text';
import { time } from '../views/format';

const COLUMNS: Column<SettingRecord>[] = [
  { title: 'key', cell: (row) => row.key },
  { title: 'value', cell: (row) => toJson(row.value), shrink: true },
  { title: 'scope', cell: (row) => (row.environmentSpecific ? 'environment' : undefined) },
  { title: 'changed', cell: (row) => time(row.updatedAt) },
  { title: 'by', cell: (row) => row.updatedBy, shrink: true },
  { title: 'description', cell: (row) => row.description, shrink: true },
];

export function addSettings(program: Command): void {
  const settings = program
    .command('settings')
    .description('read and change the settings that handlers see; they are no place for secrets');
  addReading(settings);
  addChanging(settings);
  addCopying(settings);
}

function addReading(settings: Command): void {
  settings
    .command('list')
    .description('list the settings, with who changed each and when')
    .action(
      action(async (session) => {
        const all = await (await session.connect()).settings.list();
        session.out.list(all, (rows, width) => table(rows, COLUMNS, width), 'No settings are stored.');
      }),
    );
  settings
    .command('get')
    .description("print a setting's value")
    .argument('<key>')
    .action(
      action(async (session, key: string) => {
        const value = await (await session.connect()).settings.get(key);
        session.out.result(value, () => (typeof value === 'string' ? value : toJson(value, 2)).split('\n'));
      }),
    );
}

function addChanging(settings: Command): void {
  settings
    .command('set')
    .description('store a value, which reaches every worker within two seconds')
    .argument('<key>')
    .argument('<value>', 'JSON, @file for a file of JSON, or plain text')
    .option('--text', 'store the value as text, even where it looks like JSON or a file')
    .option('--description <text>', 'what the setting is for')
    .option('--environment-specific', 'leave it out of exports')
    .option('--no-environment-specific', 'put it in exports again')
    .action(
      action(async (session, key: string, given: string, flags: SetOptions & { text?: boolean }) => {
        const value = flags.text ? given : await readSetting(given);
        const client = await session.connect();
        await client.settings.set(key, value, pick(flags, ['description', 'environmentSpecific']));
        const shown = typeof value === 'object' ? preview(value) : `the ${typeof value} ${preview(value)}`;
        session.out.done({ key, value }, `"${key}" is now ${shown}.`);
      }),
    );
  settings
    .command('delete')
    .description('delete a setting')
    .argument('<key>')
    .action(
      action(async (session, key: string) => {
        const client = await session.connect();
        if (!(await client.settings.list()).some((setting) => setting.key === key)) {
          throw notFound(`The setting ${preview(key)} is not set.`, 'See "execution-units settings list".');
        }
        await client.settings.delete(key);
        session.out.done({ deleted: [key] }, `Deleted "${key}".`);
      }),
    );
  settings
    .command('clear-environment')
    .description('delete all environment-specific settings')
    .option('-y, --yes', 'do not ask first')
    .action(
      action(async (session, flags: { yes?: boolean }) => {
        const client = await session.connect();
        const { length } = (await client.settings.list()).filter((setting) => setting.environmentSpecific);
        if (length > 0) await confirm(`delete ${plural(length, 'setting')}`, flags.yes);
        const deleted = await client.settings.clearEnvironmentSpecific();
        session.out.done({ deleted }, `Deleted ${plural(deleted.length, 'setting')}.`);
      }),
    );
}

/** What opens like JSON has to be JSON, so that a slip in an object is not stored as text. */
async function readSetting(given: string): Promise<unknown> {
  if (given.startsWith('@')) return readJson(given, 'The value');
  const isJson = /^\s*([[{"]|(true|false|null|-?(0|[1-9]\d*)(\.\d+)?)\s*$)/.test(given);
  return isJson ? parseValue(given, 'The value') : given;
}

function addCopying(settings: Command): void {
  settings
    .command('export')
    .description('print the values as JSON, without the environment-specific ones')
    .action(
      action(async (session) => {
        const values = Object.entries(await (await session.connect()).settings.export());
        // In their stored form, so that an import gives back a Date as a Date.
        const stored = Object.fromEntries(values.map(([key, value]) => [key, encodeValue(value, key)]));
        session.out.result(stored, () => toJson(stored, 2).split('\n'));
      }),
    );
  settings
    .command('import')
    .description('store the values of an export, and leave other settings as they are')
    .argument('<file>', 'a file of JSON, or - for standard input')
    .action(
      action(async (session, file: string) => {
        const values = await readJson(`@${file}`, `"${file}"`);
        if (!isPlainObject(values)) {
          throw misuse(`"${file}" does not hold an object.`, 'Give what "settings export" prints.');
        }
        const keys = Object.keys(values).map((key) => checkLength(key, 'key'));
        const client = await session.connect();
        for (const [index, key] of keys.entries()) {
          await client.settings.set(key, values[key]);
          session.out.progress('settings', index + 1, keys.length);
        }
        session.out.done({ imported: keys }, `Imported ${plural(keys.length, 'setting')}.`);
      }),
    );
}
