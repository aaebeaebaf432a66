// Compares the public API with `api-report.md`. What is in a release's report must keep working for ever.
import { readFileSync, writeFileSync } from 'node:fs';
import { resolve } from 'node:path';
import type { Command } from 'commander';
import ts from 'typescript';
import { createProgram } from '../cli/program';
import { ROUTES } from '../dashboard/routes';
import { runScript } from './run-script';

const REPORT = 'api-report.md';

interface Manifest {
  name: string;
  exports: Record<string, string | { types: string }>;
}

/** Each entry point's names, and the declaration of all that those reach, exported or not. */
function librarySections({ name, exports }: Manifest): string[] {
  const entries = Object.entries(exports).flatMap(([path, target]) =>
    typeof target === 'string' ? [] : [{ title: name + path.slice(1), file: resolve(target.types) }],
  );
  const files = entries.map(({ file }) => file);
  const program = ts.createProgram(files, { module: ts.ModuleKind.Node16, skipLibCheck: true });
  const checker = program.getTypeChecker();
  const reached = new Set<ts.Node>();

  function reach(symbol: ts.Symbol | undefined): void {
    const target = symbol && symbol.flags & ts.SymbolFlags.Alias ? checker.getAliasedSymbol(symbol) : symbol;
    for (const declaration of target?.declarations ?? []) {
      const statement = ts.isVariableDeclaration(declaration) ? declaration.parent.parent : declaration;
      const isOurs = resolve(statement.getSourceFile().fileName).startsWith(resolve('dist'));
      if (
        !isOurs ||
        ts.isSourceFile(statement) ||
        !ts.isSourceFile(statement.parent) ||
        reached.has(statement)
      )
        continue;
      reached.add(statement);
      visit(statement);
    }
  }

  function visit(node: ts.Node): void {
    if (ts.isIdentifier(node)) reach(checker.getSymbolAtLocation(node));
    node.forEachChild(visit);
  }

  const printer = ts.createPrinter({ removeComments: true });
  return entries.map(({ title, file }) => {
    const source = program.getSourceFile(file);
    const module = source && checker.getSymbolAtLocation(source);
    if (!module) throw new Error(`${file} is missing. Run "npm run build".`);
    const known = reached.size;
    const symbols = checker.getExportsOfModule(module);
    symbols.forEach(reach);
    const declarations = [...reached]
      .slice(known)
      .map((node) =>
        printer
          .printNode(ts.EmitHint.Unspecified, node, node.getSourceFile())
          .replace(/^(export )?(declare )?/, ''),
      );
    const names = symbols.map((symbol) => symbol.name).sort();
    return section(title, [`// Exports: ${names.join(', ')}`, ...declarations.sort()]);
  });
}

function commandLines(command: Command, above = ''): string[] {
  const path = `${above}${command.name()}`;
  const args = command.registeredArguments.map((argument) =>
    argument.required ? `<${argument.name()}>` : `[${argument.name()}]`,
  );
  const own = [path, ...args, ...command.options.map(({ flags }) => `[${flags}]`)].join(' ');
  return [own, ...command.commands.flatMap((child) => commandLines(child, `${path} `))];
}

function section(title: string, lines: string[]): string {
  return [`## ${title}`, '', '```text', ...lines, '```', ''].join('\n');
}

runScript(() => {
  const report = [
    '# Public API\n\nWritten by `npm run check:api -- --write`. Only the names after "Exports" can be imported.\n',
    ...librarySections(JSON.parse(readFileSync('package.json', 'utf8')) as Manifest),
    section('Command line', commandLines(createProgram())),
    section(
      'HTTP routes',
      ROUTES.map(({ method, path }) => `${method} ${path}`),
    ),
  ].join('\n');
  if (process.argv.includes('--write')) {
    writeFileSync(REPORT, report);
    return;
  }

  const committed = readFileSync(REPORT, 'utf8');
  if (report === committed) {
    console.log('The public API is as reported.');
    return;
  }
  const onlyIn = (text: string, other: string, sign: string): string[] =>
    text.split('\n').flatMap((line) => (other.split('\n').includes(line) ? [] : [`${sign} ${line}`]));
  const changes = [...onlyIn(committed, report, '-'), ...onlyIn(report, committed, '+')];
  throw new Error(
    `The public API has changed:\n${changes.join('\n')}\nIf no program can break, run "npm run check:api -- --write".`,
  );
});
