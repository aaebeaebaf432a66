import { mkdirSync, rmSync, writeFileSync } from 'node:fs';
import { posix, relative, sep } from 'node:path';
import type { Command } from 'commander';
import { misuse } from '../exit';
import { inspectProject, type Project } from '../init/project';
import { type FirstFile, firstFiles } from '../init/templates';
import { action } from '../session';
import { styled } from '../terminal/text';

interface Step {
  purpose: string;
  command: string;
}

export function addInit(program: Command): void {
  program
    .command('init')
    .description('write a first handler, its test and a client script')
    .argument('[folder]', 'where to write them', 'units')
    .action(
      action(({ out }, folder: string) => {
        const project = inspectProject('.');
        const pathOf = (name: string): string =>
          posix.join(relative('.', folder).replaceAll(sep, '/'), `${name}.${project.extension}`);
        const files = new Map(
          Object.entries(firstFiles(project)).map(([name, text]) => [pathOf(name), text]),
        );
        writeAllOrNone(folder, files);

        const written = [...files.keys()];
        const steps = nextSteps(project, (name) => asArgument(pathOf(name)));
        if (!project.has('execution-units')) out.warn('Install execution-units in this project first.');
        out.result({ files: written, steps }, () => [
          ...written.map((path) => `Wrote ${path}`),
          ...steps.flatMap(({ purpose, command }) => ['', `${purpose}:`, styled('cyan', `  ${command}`)]),
        ]);
      }),
    );
}

/** The three import each other, so it would not do to write only those that are missing. */
function writeAllOrNone(folder: string, files: ReadonlyMap<string, string>): void {
  const written: string[] = [];
  try {
    mkdirSync(folder, { recursive: true });
    for (const [path, text] of files) {
      writeFileSync(path, text, { flag: 'wx' });
      written.push(path);
    }
  } catch (error) {
    for (const path of written) rmSync(path);
    const { code, path = folder, message } = error as NodeJS.ErrnoException;
    const problem = code === 'EEXIST' ? `"${path}" exists already` : message;
    throw misuse(
      `Nothing was written: ${problem}.`,
      'Name another folder: execution-units init <folder>',
      error,
    );
  }
}

function nextSteps(project: Project, pathOf: (name: FirstFile) => string): Step[] {
  const node = project.extension === 'ts' ? 'npx tsx' : 'node';
  const needsTsx = project.extension === 'ts' && !project.has('tsx');
  const test = { node: `${node} --test`, jest: 'npx jest', vitest: 'npx vitest run' }[project.runner];
  return [
    ...(needsTsx ? [{ purpose: 'Install a TypeScript runner', command: 'npm install --save-dev tsx' }] : []),
    { purpose: 'Run the test, which needs no server', command: `${test} ${pathOf('handlers.test')}` },
    {
      purpose: 'Start Temporal and a worker, and leave them running',
      command: `npx execution-units dev ${pathOf('handlers')}`,
    },
    { purpose: 'Run a unit from a second terminal', command: `${node} ${pathOf('client')}` },
  ];
}

/** A path as it can be pasted into a shell. */
function asArgument(path: string): string {
  const safe = path.startsWith('-') ? `./${path}` : path;
  if (/^[\w./-]+$/.test(safe)) return safe;
  return process.platform === 'win32' ? `"${safe}"` : `'${safe.replaceAll("'", `'\\''`)}'`;
}
