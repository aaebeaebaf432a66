// Installs the package as a user would, outside the checkout, and checks what they get.
// The git install takes the last commit, not the working tree.
import assert from 'node:assert/strict';
import {
  existsSync,
  mkdirSync,
  mkdtempSync,
  readdirSync,
  readFileSync,
  rmSync,
  writeFileSync,
} from 'node:fs';
import { tmpdir } from 'node:os';
import { join, posix } from 'node:path';
import { pathToFileURL } from 'node:url';
import ts from 'typescript';
import { codeBlocksOf } from './code-blocks';
import { runScript } from './run-script';
import { install, run } from './user-shell';

interface Manifest {
  name: string;
  version: string;
  exports: Record<string, unknown>;
  dependencies: Record<string, string>;
  devDependencies: Record<string, string>;
  peerDependenciesMeta?: Record<string, { optional?: boolean }>;
}

const manifest = JSON.parse(readFileSync('package.json', 'utf8')) as Manifest;
const entryPoints = Object.keys(manifest.exports)
  .filter((path) => !path.endsWith('.json'))
  .map((path) => posix.join(manifest.name, path));
const optionalPeers = Object.keys(manifest.peerDependenciesMeta ?? {});

const HEAVY_MODULE = /node_modules\/(@temporalio\/worker|webpack|kysely|execution-units\/dist\/dashboard)\//;

function runFile(project: string, name: string, code: string): string {
  writeFileSync(join(project, name), code);
  return run(project, process.execPath, name);
}

function coreHasNoOptionalPeers(project: string): void {
  const installed = optionalPeers.filter((peer) => existsSync(join(project, 'node_modules', peer)));
  assert.deepEqual(installed, [], 'These optional peers were installed with the package');
}

function readmeExampleRuns(project: string): void {
  const [example] = codeBlocksOf('README.md', ['js', 'ts']);
  assert.ok(example, 'README.md has no example');
  const formats = { 'example.cjs': ts.ModuleKind.CommonJS, 'example.mjs': ts.ModuleKind.ES2022 };
  for (const [name, module] of Object.entries(formats)) {
    const code = ts.transpile(example.code, { module, target: ts.ScriptTarget.ES2022 });
    const output = runFile(project, name, code);
    assert.notEqual(output.trim(), '', `${name} printed nothing`);
    // The next run must do the work, not find it done.
    rmSync(join(project, '.execution-units'), { recursive: true, force: true });
  }
}

function rootEntryIsLight(project: string): void {
  const list = `require('${manifest.name}'); console.log(Object.keys(require.cache).join('\\n'));`;
  const loaded = runFile(project, 'loaded.cjs', list).split('\n');
  assert.ok(
    loaded.some((path) => path.includes('@temporalio/client')),
    'The list of loaded modules is wrong',
  );
  assert.equal(
    loaded.find((path) => HEAVY_MODULE.test(path)),
    undefined,
    'The root entry loads too much',
  );
}

function commandRuns(project: string): void {
  assert.equal(run(project, `node_modules/.bin/${manifest.name}`, '--version').trim(), manifest.version);
}

function everyExportImportsByName(project: string): void {
  const withTypes = [...optionalPeers, ...optionalPeers.map((peer) => `@types/${peer}`), '@types/node'];
  const known = Object.entries(manifest.devDependencies).filter(([name]) => withTypes.includes(name));
  install(project, ...known.map(([name, range]) => `${name}@${range}`));

  const imports = entryPoints.map((entry, index) => {
    const keys = `console.log(JSON.stringify(Object.keys(require('${entry}'))));`;
    const names = JSON.parse(runFile(project, 'names.cjs', keys)) as string[];
    assert.notEqual(names.length, 0, `${entry} exports nothing`);
    return `import { ${names.map((name) => `${name} as ${name}${index}`).join(', ')} } from '${entry}';\n`;
  });
  runFile(project, 'imports.mjs', imports.join(''));
  for (const extension of ['ts', 'mts'])
    writeFileSync(join(project, `imports.${extension}`), imports.join(''));
}

function typesResolve(project: string): void {
  const tsc = [
    require.resolve('typescript/bin/tsc'),
    '--noEmit',
    '--strict',
    '--skipLibCheck',
    '--target',
    'es2022',
  ];
  const setups = [
    ['commonjs', 'node10', 'imports.ts'],
    ['node16', 'node16', 'imports.ts', 'imports.mts'],
    ['preserve', 'bundler', 'imports.ts'],
  ] as const;
  for (const [module, resolution, ...files] of setups) {
    run(project, process.execPath, ...tsc, '--module', module, '--moduleResolution', resolution, ...files);
  }
}

/** In order: the optional peers are absent until `everyExportImportsByName`, whose files `typesResolve` compiles. */
const CHECKS = [
  coreHasNoOptionalPeers,
  readmeExampleRuns,
  rootEntryIsLight,
  commandRuns,
  everyExportImportsByName,
  typesResolve,
];

runScript(() => {
  const scratch = mkdtempSync(join(tmpdir(), 'execution-units-package-'));
  try {
    run('.', 'npm', 'pack', '--pack-destination', scratch);
    const commit = run('.', 'git', 'rev-parse', 'HEAD').trim();
    const sources = {
      tarball: join(scratch, ...readdirSync(scratch)),
      git: `git+${pathToFileURL('.').href}#${commit}`,
    };
    for (const [name, source] of Object.entries(sources)) {
      const project = join(scratch, name);
      mkdirSync(project);
      writeFileSync(join(project, 'package.json'), '{ "private": true }');
      install(project, source, `zod@${manifest.dependencies.zod ?? 'latest'}`);
      for (const check of CHECKS) {
        check(project);
        console.log(`${name}: ${check.name}`);
      }
    }
  } finally {
    rmSync(scratch, { recursive: true, force: true });
  }
});
