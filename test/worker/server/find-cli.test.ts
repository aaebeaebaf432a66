import { findTestServerBinary } from '../../../worker/server/find-binary';
import { findCli } from '../../../worker/server/find-cli';
import { cachedPathOf } from '../../../worker/server/install';
import { CLI_RELEASE, TEST_SERVER_RELEASE } from '../../../worker/server/releases';
import { useSandbox, writeScript } from './machine';

const at = useSandbox();
const report = jest.fn();
const cli = (path: string, server: string) =>
  writeScript(path, `echo "temporal version 1.0.0 (Server ${server}, UI 2.0.0)"`);

beforeEach(() => {
  report.mockClear();
  process.env = { PATH: `${at('first')}:${at('second')}`, XDG_CACHE_HOME: at('cache') };
  // With a copy in the cache, nothing here can start a download.
  cli(cachedPathOf(CLI_RELEASE), '1.32.0');
});

test('prefers TEMPORAL_CLI_PATH to PATH, and PATH to the cache', async () => {
  expect(await findCli(report)).toEqual({
    path: at('cache/execution-units/temporal-1.9.1/temporal'),
    origin: 'the cache',
    serverVersion: '1.32.0',
  });
  const onPath = cli(at('second/temporal'), '1.31.0');
  expect(await findCli(report)).toEqual({ path: onPath, origin: 'PATH', serverVersion: '1.31.0' });
  process.env.TEMPORAL_CLI_PATH = cli(at('my tools/temporal'), '1.100.2');
  expect(await findCli(report)).toMatchObject({ origin: 'TEMPORAL_CLI_PATH', serverVersion: '1.100.2' });
  expect(report).not.toHaveBeenCalled();
});

test('passes over an old server and another program of the same name, and says why', async () => {
  process.env.TEMPORAL_CLI_PATH = cli(at('old/temporal'), '1.4.0');
  cli(at('first/temporal'), '1.30.9');
  writeScript(at('second/temporal'), 'exit 3');
  expect(await findCli(report)).toMatchObject({ origin: 'the cache' });
  expect(report.mock.calls.flat()).toEqual([
    `Passing over ${at('old/temporal')}: its server 1.4.0 is older than 1.31.`,
    `Passing over ${at('first/temporal')}: its server 1.30.9 is older than 1.31.`,
    `Passing over ${at('second/temporal')}: it does not report a server version.`,
  ]);
});

test('chooses the server that made the data, whatever its patch release', async () => {
  cli(at('first/temporal'), '1.33.0');
  const found = await findCli(report, { dir: at('data'), serverVersion: '1.32.2' });
  expect(found.origin).toBe('the cache');
});

test('refuses data that no server at hand made', async () => {
  await expect(findCli(report, { dir: at('data'), serverVersion: '1.31.1' })).rejects.toThrow(
    /made by Temporal server 1\.31\.1.*server 1\.31 in TEMPORAL_CLI_PATH/,
  );
});

test.each(['missing', 'cache'])('refuses a TEMPORAL_CLI_PATH that is no executable: %s', async (name) => {
  process.env.TEMPORAL_CLI_PATH = at(name);
  await expect(findCli(report)).rejects.toThrow(/TEMPORAL_CLI_PATH is .* not an executable file.*unset it/);
});

test('names a cached copy that no longer runs', async () => {
  const path = writeScript(cachedPathOf(CLI_RELEASE), 'exit 1');
  await expect(findCli(report)).rejects.toThrow(`${path} does not run. Delete it`);
});

test('finds the time-skipping server in the same places', async () => {
  const cached = writeScript(cachedPathOf(TEST_SERVER_RELEASE), '');
  expect(await findTestServerBinary()).toBe(cached);
  process.env.TEMPORAL_TEST_SERVER_PATH = writeScript(at('mine'), '');
  expect(await findTestServerBinary()).toBe(at('mine'));
});
