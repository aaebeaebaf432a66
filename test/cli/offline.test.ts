import type { Command } from 'commander';
import { parseValue } from '../../cli/arguments';
import { createProgram } from '../../cli/program';
import { version } from '../../package.json';
import { HANDLERS, jsonLines, useCommand } from './support';

const cli = useCommand();

function leaves(command: Command): Command[] {
  return command.commands.length === 0 ? [command] : command.commands.flatMap(leaves);
}

test('every command describes itself, and offers --help and --json', () => {
  const commands = leaves(createProgram());
  expect(commands.length).toBeGreaterThan(30);
  for (const command of commands) {
    expect(command.description()).not.toBe('');
    expect(command.helpInformation()).toMatch(/--help[^]*--json/);
  }
});

test('the help and the version exit 0, and no command at all is misuse', async () => {
  expect(await cli.run('rerun', '--help')).toMatchObject({
    code: 0,
    stdout: expect.stringMatching(/--dry-run[^]*Exit codes/),
  });
  expect(await cli.run('--version')).toMatchObject({ code: 0, stdout: `${version}\n` });
  expect(await cli.run()).toMatchObject({ code: 2, stderr: expect.stringContaining('Usage:') });
});

test('a large number is read back as an export of settings prints it', () => {
  expect(parseValue(JSON.stringify({ cap: 1e20 }), 'The value')).toEqual({ cap: 1e20 });
});

test('the help loads none of the slow packages', async () => {
  const spy = cli.write(
    'spy.js',
    "process.on('exit', () => console.error(Object.keys(require.cache).join('\\n')));",
  );
  const { stderr } = await cli.start(['--help'], '', { NODE_OPTIONS: `--require ./${spy}` }).ended;
  expect(stderr).toContain('node_modules/commander/');
  expect(stderr).not.toMatch(/node_modules\/(@temporalio|jiti|hono|zod|pino|iconv-lite)\//);
});

test.each([
  [['lsit'], /unknown command 'lsit' \(Did you mean list\?\)/],
  [['list', '--stauts', 'failed'], /Did you mean --status/],
  [['list', '--status', 'broken'], /one or more of scheduled, held/],
  [['list', '--since', '2030-01-31 09:00'], /a time with its zone/],
  [['run', 'Echo', '--input', '{id:1}'], /--input is not valid JSON/],
  [['run', 'Echo', '--input', '{"id":12345678901234567890}'], /would lose digits/],
  [['run', 'Echo', '--input', '{"id":1e999}'], /would lose digits/],
  [['run', 'Echo', '--input', '@nowhere.json'], /no such file/],
  [['run', 'Echo', '--priority', '1.5'], /a whole number from 0 up/],
  [['cleanup', '--older-than', '30'], /a duration with its unit/],
  [['rerun'], /Nothing says which units to rerun/],
  [['cancel', 'a', '--handler', 'Echo'], /Both ids and a filter/],
  [['cancel', '--name-prefix', '', '--yes'], /--name-prefix is empty/],
  [['dashboard', '--records', HANDLERS], /exports no records/],
  [['reschedule', 'an-id'], /"an-id", is not a time/],
  [['dashboard', '--audience', 'x'], /--jwks-url/],
  [['\x1b[2J'], /unknown command '\\u001b\[2J'/],
])('%j is refused before anything is done', async (args, message) => {
  expect(await cli.run(...args)).toEqual({ code: 2, stdout: '', stderr: expect.stringMatching(message) });
});

describe('a handlers file', () => {
  const handler = "defineHandler({ name: 'Found', execute: () => 1 })";
  const required = "const { defineHandler } = require('execution-units');";
  const imported = "import { defineHandler } from 'execution-units';";
  const load = (name: string, source: string) =>
    cli.start(
      ['submit', 'Found', '--handlers', cli.write(name, source), '--dry-run', '--file', '-'],
      '{"a":1}',
    ).ended;

  test.each([
    ['whole.cjs', `${required} module.exports = ${handler};`],
    ['named.js', `${required} exports.all = [[${handler}], 'other']; exports.count = 1;`],
    ['awaits.mjs', `${imported} await 0; export default { found: ${handler} };`],
    ['class.ts', 'class Found { execute(): number { return 1; } } export default new Found();'],
    ['esm.mts', `${imported} enum A { B } export const found = ${handler}; export default [found];`],
  ])('%s is loaded', async (name, source) => {
    expect(await load(name, source)).toMatchObject({ code: 0, stdout: '{"a":1}\n' });
  });

  test.each([
    ['syntax.ts', 'export const = 1;', /"syntax.ts" failed to load: .*syntax.ts:1:13/],
    ['throws.ts', '\nthrow new Error("No DATABASE_URL");', /No DATABASE_URL[^]*throws.ts:2/],
    ['lacks.ts', 'import "absent-package";', /Cannot find module 'absent-package'[^]*Install it/],
    ['type.ts', 'export class Found { execute() {} }', /exports no handler[^]*new Found\(\)/],
    [
      'other.ts',
      'export default { name: "Fund", execute() {} };',
      /no handler "Found"[^]*Did you mean "Fund"/,
    ],
  ])('%s is explained', async (name, source, message) => {
    expect(await load(name, source)).toMatchObject({ code: 2, stderr: expect.stringMatching(message) });
  });
});

test('a pool in a handlers file is not taken for a handler', async () => {
  const source = `class Pool { execute() {} query() {} end() {} }
    export const pool = new Pool();
    export const named = Object.assign(new Pool(), { name: 'Report' });`;
  const args = ['submit', 'Pool', '--handlers', cli.write('pool.ts', source), '--dry-run', '--file', '-'];
  expect(await cli.start(args, '{}').ended).toMatchObject({
    code: 2,
    stderr: expect.stringMatching(/no handler "Pool"[^]*The handlers are: Report\./),
  });
});

describe('submit --dry-run', () => {
  const file =
    'Invoice ID;Customer;Amount;Quantity;Due;Paid\n007;Süd;1,5;2;31.01.2030;ja\n008;Nord;lots;2;31.01.2030;ja\n';
  const dryRun = (...more: string[]) =>
    cli.run(
      'submit',
      'Invoice',
      '--handlers',
      HANDLERS,
      '--dry-run',
      '--file',
      cli.write('in.csv', Buffer.from(file, 'latin1')),
      ...more,
    );

  test('prints the good rows, and names the row and column of the others', async () => {
    const { code, stdout, stderr } = await dryRun();
    expect(jsonLines(stdout)).toEqual([
      { invoiceId: '007', customer: 'Süd', amount: 1.5, quantity: 2, due: '2030-01-31', paid: true },
    ]);
    expect(stderr).toMatch(/^row 3, column "Amount": "lots" is not a number[^]*Windows-1252[^]*1 of 2 rows/);
    expect(code).toBe(2);
  });

  test('with --json, all that goes to stderr is JSON too', async () => {
    expect(jsonLines((await dryRun('--json')).stderr)).toEqual([
      { refused: { row: 3, column: 'Amount', message: '"lots" is not a number.' } },
      { note: expect.stringContaining('Windows-1252') },
      { error: { code: 'INVALID_VALUE', message: expect.any(String), hint: expect.any(String) } },
    ]);
  });

  test('goes on when nobody reads its notes', async () => {
    const args = ['submit', 'Echo', '--handlers', HANDLERS, '--dry-run', '--file', '-'];
    const { child, ended } = cli.start(args, 'text\nfirst\n');
    child.stderr.destroy();
    expect(await ended).toMatchObject({ code: 0, stdout: '{"text":"first"}\n' });
  });

  test('ends quietly when its reader does', async () => {
    const args = ['submit', 'Echo', '--handlers', HANDLERS, '--dry-run', '--file', '-'];
    const { child, ended } = cli.start(args, `{"text":"${'x'.repeat(100)}"}\n`.repeat(5000));
    child.stdout.once('data', () => child.stdout.destroy());
    expect(await ended).toMatchObject({ code: 0, stderr: '' });
  });
});
