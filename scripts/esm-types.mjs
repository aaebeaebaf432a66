// Kysely declares its classes once for CommonJS and once for ES modules, and TypeScript takes neither for the
// other. So that an ES module's Kysely fits, `execution-units/records` gets its declarations in both forms too.
import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname, join, relative } from 'node:path';

const root = join('dist', 'records');
const RELATIVE_SPECIFIER = /(?<=(?:from |import\()['"])\.[^'"]*/g;

for (const name of readdirSync(root, { recursive: true }).filter((name) => name.endsWith('.d.ts'))) {
  const file = join(root, name);
  const declarations = readFileSync(file, 'utf8').replace(RELATIVE_SPECIFIER, (specifier) => {
    const isOutside = relative(root, join(dirname(file), specifier)).startsWith('..');
    return `${specifier}${isOutside ? '.js' : '.mjs'}`;
  });
  writeFileSync(file.replace(/\.ts$/, '.mts'), declarations);
}
