// Compiles each TypeScript block of the docs as a module of its own, against the built package.
import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import ts from 'typescript';
import { type CodeBlock, codeBlocksOf } from './code-blocks';
import { runScript } from './run-script';

const OPTIONS: ts.CompilerOptions = {
  strict: true,
  target: ts.ScriptTarget.ES2022,
  lib: ['lib.es2023.d.ts', 'lib.esnext.disposable.d.ts'],
  module: ts.ModuleKind.Node16,
  types: ['node', 'jest'],
  skipLibCheck: true,
  noEmit: true,
};

function allPages(): string[] {
  const docs = readdirSync('docs', { recursive: true, encoding: 'utf8' }).map((name) => join('docs', name));
  return ['README.md', ...docs.filter((name) => name.endsWith('.md'))];
}

function faultsIn(blocks: CodeBlock[]): string[] {
  // The modules exist only in memory. Placed inside the package, they reach it by name through its exports map.
  const folder = process.cwd().replaceAll('\\', '/');
  const modules = new Map(blocks.map((block, index) => [`${folder}/block-${index}.mts`, block]));
  const host = ts.createCompilerHost(OPTIONS);
  host.readFile = (path) => modules.get(path)?.code ?? ts.sys.readFile(path);

  const program = ts.createProgram([...modules.keys()], OPTIONS, host);
  return ts.getPreEmitDiagnostics(program).map(({ file, start = 0, messageText }) => {
    const message = ts.flattenDiagnosticMessageText(messageText, '\n');
    if (!file) return message;
    const block = modules.get(file.fileName) ?? { file: file.fileName, line: 1 };
    return `${block.file}:${block.line + file.getLineAndCharacterOfPosition(start).line}: ${message}`;
  });
}

runScript(() => {
  const named = process.argv.slice(2);
  const pages = named.length > 0 ? named : allPages();
  const blocks = pages.flatMap((page) => codeBlocksOf(page, ['ts', 'typescript']));
  if (blocks.length === 0) throw new Error(`There is no TypeScript block in ${pages.join(', ')}.`);
  const faults = faultsIn(blocks);
  if (faults.length > 0) throw new Error(faults.join('\n'));
  console.log(`${blocks.length} blocks in ${pages.length} pages compile.`);
});
