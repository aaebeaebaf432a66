import { execFile } from 'node:child_process';
import { join } from 'node:path';
import { promisify } from 'node:util';

test('the CRM example runs with no set-up', async () => {
  const env = { ...process.env, TEMPORAL_ADDRESS: undefined };
  const args = ['--import', 'tsx', join(__dirname, 'main.ts')];
  const { stdout } = await promisify(execFile)(process.execPath, args, { env, timeout: 110_000 });
  expect(stdout.split('\n').filter((line) => /^[A-Z]/.test(line))).toEqual([
    'A trigger tidied the email: sales@example.com',
    'Another summed the revenue: 50000',
    'Refused and rolled back: The amount must be above zero. A won deal stays won.',
    'Entries in the error log: 1',
    'Rules: Large failed, OpenDeal passed',
    'Units added after the commits: Call Acme, Call Imported',
  ]);
});
