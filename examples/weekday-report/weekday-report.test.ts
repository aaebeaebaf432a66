import { execFile } from 'node:child_process';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { useTemporal } from '../../test/support/temporal';

const temporal = useTemporal();

test('the example declares the report, previews its week and runs it', async () => {
  const script = ['--import', 'tsx', join(__dirname, 'main.ts')];
  const { stdout } = await promisify(execFile)(process.execPath, script, { env: temporal.env() });

  expect(stdout).toContain('Declared "30 7 * * MON-FRI" in Europe/Berlin: created');
  expect(stdout).toContain('as by another process: unchanged');
  const days = [...stdout.matchAll(/^Next: (\w+).* 07:30$/gm)].map(([, day]) => day);
  expect(days.sort()).toEqual(['Friday', 'Monday', 'Thursday', 'Tuesday', 'Wednesday']);
  expect(stdout).toContain('{"region":"north","orders":2,"revenue":1500}');
});
