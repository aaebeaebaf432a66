import { execFile } from 'node:child_process';
import { mkdtemp, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { useTemporal } from '../test/support/temporal';

const temporal = useTemporal();

async function run(example: string, ...args: string[]) {
  const script = ['--import', 'tsx', join(__dirname, example, 'main.ts'), ...args];
  return (await promisify(execFile)(process.execPath, script, { env: temporal.env() })).stdout;
}

test('npm start fulfils an order, prints its tree and exits where there is no terminal', async () => {
  const dir = await mkdtemp(join(tmpdir(), 'order-fulfilment-'));
  const stdout = await run('order-fulfilment', dir).finally(() => rm(dir, { recursive: true, force: true }));
  expect(stdout).toMatch(
    /ValidateOrder +succeeded.*\n.*ReserveStock +succeeded.*\n.*ChargeCard +succeeded +2 attempts.*\n.*NotifyCustomer +succeeded/,
  );
  expect(stdout).toContain('again: a duplicate');
  expect(stdout).toMatch(/Web UI: +http:\/\/127\.0\.0\.1:\d+/);
});

test('a loan is paid out after its review, and a refused one gives its funds back', async () => {
  const stdout = await run('loan-approval');
  expect(stdout).toContain('waiting for the approval of step 4 (ReviewLoan)');
  expect(stdout).toContain('Approved: succeeded, {"paid":12000}. Funds left: 88000');
  expect(stdout).toMatch(/Refused: failed, Step 4 .*The reviewer refused it\.+ Funds left: 88000/);
});

test('the nightly maintenance closes every stale ticket once', async () => {
  const stdout = await run('nightly-maintenance');
  expect(stdout).toContain('{"items":700,"chunks":4,"failedChunks":0}');
  expect(stdout).toContain('Open tickets: 1000 before, 300 after');
});

test('an order event reaches its subscribers, in their order, and only once', async () => {
  const stdout = await run('order-events');
  expect(stdout).toMatch(/Booked 1042[^]*Invoiced 1042/);
  expect(stdout.match(/Thanked for 1042/g)).toHaveLength(1);
  expect(stdout).toContain('Published again: a duplicate');
  expect(stdout).toContain('No handler subscribes to "order.viewed".');
});

test('the weekday report is declared, previewed and run', async () => {
  const stdout = await run('weekday-report');
  expect(stdout).toContain('Declared "30 7 * * MON-FRI" in Europe/Berlin: created');
  expect(stdout).toContain('as by another process: unchanged');
  const days = [...stdout.matchAll(/^Next: (\w+).* 07:30$/gm)].map(([, day]) => day);
  expect(days.sort()).toEqual(['Friday', 'Monday', 'Thursday', 'Tuesday', 'Wednesday']);
  expect(stdout).toContain('{"region":"north","orders":2,"revenue":1500}');
});
