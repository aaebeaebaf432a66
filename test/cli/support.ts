import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdirSync, mkdtempSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { createInterface } from 'node:readline';

const ROOT = join(__dirname, '../..');
export const HANDLERS = join(__dirname, 'fixtures/handlers.ts');

/** Runs the built command in a project folder of its own. What is still running after the suite is killed. */
export function useCommand(env: NodeJS.ProcessEnv = {}) {
  const dir = mkdtempSync(join(tmpdir(), 'execution-units-cli-'));
  mkdirSync(join(dir, 'node_modules'));
  symlinkSync(ROOT, join(dir, 'node_modules/execution-units'));
  const children: ReturnType<typeof spawn>[] = [];
  afterAll(() => {
    for (const child of children) child.kill('SIGKILL');
    rmSync(dir, { recursive: true, force: true });
  });

  function start(args: string[], stdin: string | Buffer = '', moreEnv: NodeJS.ProcessEnv = {}) {
    const child = spawn(process.execPath, [join(ROOT, 'dist/cli/bin.js'), ...args], {
      cwd: dir,
      env: { ...process.env, ...env, ...moreEnv },
    });
    children.push(child);
    child.stdin.end(stdin);
    const output = { stdout: '', stderr: '' };
    child.stdout.setEncoding('utf8').on('data', (text: string) => (output.stdout += text));
    child.stderr.setEncoding('utf8').on('data', (text: string) => (output.stderr += text));
    const ended = once(child, 'close').then(([code]) => ({ code: code as number | null, ...output }));
    return { child, output, ended };
  }

  const run = (...args: string[]) => start(args).ended;

  return {
    dir,
    start,
    run,
    /** The parsed result of a command that has to succeed. */
    async json(...args: string[]) {
      const { code, stdout, stderr } = await run(...args, '--json');
      if (code !== 0) throw new Error(`${args.join(' ')} exited with ${code}: ${stderr}`);
      return JSON.parse(stdout);
    },
    /** Starts a command that stays up, and waits for the line that says it is ready. */
    async serve(...args: string[]) {
      const started = start([...args, '--json']);
      const [line] = await Promise.race([
        once(createInterface(started.child.stdout), 'line'),
        started.ended.then(({ stderr }) => Promise.reject(new Error(stderr))),
      ]);
      return { ...started, ready: JSON.parse(line) };
    },
    write(name: string, content: string | Buffer) {
      writeFileSync(join(dir, name), content);
      return name;
    },
  };
}

export const jsonLines = (text: string) =>
  text
    .trim()
    .split('\n')
    .map((line) => JSON.parse(line));
