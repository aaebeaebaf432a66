import { execSync } from 'node:child_process';
import { mkdirSync, readdirSync, readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { useCommand } from './support';

const cli = useCommand();

afterEach(() => {
  for (const name of ['package.json', 'tsconfig.json']) rmSync(join(cli.dir, name), { force: true });
});

test('the printed test command passes, whatever the folder is called', async () => {
  const { steps } = await cli.json('init', "it's $new");
  expect(execSync(steps[0].command, { cwd: cli.dir, encoding: 'utf8' })).toMatch(/pass 2/);
});

test('where one file exists, it is kept and no other is written', async () => {
  mkdirSync(join(cli.dir, 'units'));
  cli.write('units/client.mjs', 'mine');
  const { code, stderr } = await cli.run('init');

  expect([code, stderr]).toEqual([2, expect.stringContaining('"units/client.mjs" exists already')]);
  expect(readdirSync(join(cli.dir, 'units'))).toEqual(['client.mjs']);
  expect(readFileSync(join(cli.dir, 'units/client.mjs'), 'utf8')).toBe('mine');
});

test.each([
  ['a', { devDependencies: { jest: '30' } }, false, 'npx jest a/handlers.test.js', "require('./handlers')"],
  [
    'b',
    { type: 'module', devDependencies: { vitest: '4', tsx: '4' } },
    true,
    'npx vitest run b/handlers.test.ts',
    "'./handlers.js'",
  ],
  ['c', {}, true, 'npm install --save-dev tsx', "from 'node:test'"],
])('in the folder %s it fits the project %j', async (folder, manifest, typed, firstCommand, text) => {
  cli.write('package.json', `\uFEFF${JSON.stringify(manifest)}`);
  if (typed) cli.write('tsconfig.json', '{}');
  const { files, steps } = await cli.json('init', folder);

  expect(steps[0].command).toBe(firstCommand);
  expect(readFileSync(join(cli.dir, files[1]), 'utf8')).toContain(text);
});
