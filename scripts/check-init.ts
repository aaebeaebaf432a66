// Follows the steps that `init` prints, word for word, from an empty folder and with the packed package.
// It also runs the test kit under each test runner. The ports of `dev` must be free.
import assert from 'node:assert/strict';
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdirSync, mkdtempSync, readdirSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { runScript } from './run-script';
import { env, install, run } from './user-shell';

const shell = (project: string, command: string): string => run(project, 'sh', '-c', command);

/** Gives the command that ran the test. */
async function followSteps(project: string, init: string): Promise<string> {
  const commands = shell(project, init).match(/(?<=^ {2}).+/gm) ?? [];
  const [test, serve, client] = commands.splice(-3);
  assert.ok(test && serve && client, `"${init}" printed fewer than three commands`);
  for (const preparation of commands) shell(project, preparation);
  assert.match(shell(project, `${test} 2>&1`), /pass 2|2 passed/);
  const output = await whileServing(project, serve, () => shell(project, client));
  assert.match(output, /succeeded .*Hello, world!/);
  console.log([init, ...commands, test, serve, client].join(' ; '));
  return test;
}

async function whileServing(project: string, command: string, use: () => string): Promise<string> {
  // In a group of its own, so that the signal reaches through npx as Ctrl-C would.
  const dev = spawn('sh', ['-c', command], {
    cwd: project,
    env,
    detached: true,
    stdio: ['ignore', 'pipe', 'inherit'],
  });
  const closed = once(dev, 'close');
  for await (const line of createInterface(dev.stdout)) {
    if (!line.includes('Web UI')) continue;
    try {
      return use();
    } finally {
      process.kill(-Number(dev.pid), 'SIGINT');
      dev.stdout.resume();
      await closed;
    }
  }
  throw new Error(`"${command}" ended before it was ready.`);
}

const KIT_TEST = `
  test('the whole kit', async () => {
    const mock = (await startHttpMock()).on('GET /count', { json: 7 });
    const api = createHttpClient({ baseUrl: mock.url });
    const count = { name: 'Count', execute: async () => (await api.get('/count')).data };
    const kit = await startTestKit({ handlers: [count] });
    try {
      that(await kit.client.execute(count)).toHaveSucceeded(7);
      that(await kit.submitted()).not.toHaveSubmitted('Other');
    } finally {
      await Promise.all([kit.stop(), mock.stop()]);
    }
  }, 120_000);`;

const TESTING = '{ check, matchers, startHttpMock, startTestKit }';
const IMPORTS = `import ${TESTING} from 'execution-units/testing'; import { createHttpClient } from 'execution-units/http';`;
const REQUIRES = IMPORTS.replace(/import (.+?) from (.+?);/g, 'const $1 = require($2);');
const EXTEND = 'expect.extend(matchers); const that = expect;';

function kitWorks(project: string, firstTest: string, file: string, preamble: string): void {
  writeFileSync(join(project, file), preamble + KIT_TEST);
  const command = firstTest.replace(/\S+$/, file);
  assert.match(shell(project, `${command} 2>&1`), /pass 1|Tests:?\s+1 passed/);
  console.log(command);
}

runScript(async () => {
  const scratch = mkdtempSync(join(tmpdir(), 'execution-units-init-'));
  const project = join(scratch, 'project');
  // A profile of Temporal's would send the client script to another server.
  Object.assign(env, { XDG_CONFIG_HOME: scratch, NO_COLOR: '1' });
  try {
    run('.', 'npm', 'pack', '--pack-destination', scratch);
    const tarball = join(scratch, ...readdirSync(scratch));
    mkdirSync(project);
    install(project, '--prefix', '.', tarball);
    let test = await followSteps(project, 'npx execution-units init');
    kitWorks(
      project,
      test,
      'node.test.mjs',
      `import { test } from 'node:test'; ${IMPORTS} const that = check;`,
    );

    writeFileSync(join(project, 'tsconfig.json'), '{}');
    await followSteps(project, 'npx execution-units init typed');
    rmSync(join(project, 'tsconfig.json'));

    install(project, '--save-dev', 'jest@30');
    test = await followSteps(project, 'npx execution-units init for-jest');
    kitWorks(project, test, 'jest.test.js', REQUIRES + EXTEND);

    install(project, '--save-dev', 'vitest@4');
    test = await followSteps(project, 'npx execution-units init for-vitest');
    kitWorks(project, test, 'vitest.test.mjs', `import { expect, test } from 'vitest'; ${IMPORTS} ${EXTEND}`);
  } finally {
    rmSync(scratch, { recursive: true, force: true });
  }
});
