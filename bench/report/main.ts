// Writes the chart and the figures of docs/performance.md from the raw results.

import assert from 'node:assert/strict';
import { mkdir, readFile, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { format, resolveConfig } from 'prettier';
import { runScript } from '../../scripts/run-script';
import { PARTS } from '../parts';
import { loadResults, RESULTS_DIR } from '../results';
import { chart } from './chart';
import { machines, partSection, targetTable } from './tables';

const DOCS = join(__dirname, '../../docs');
const PAGE = join(DOCS, 'performance.md');
const GENERATED = /(?<=<!-- figures -->\n).*(?=<!-- end of figures -->)/s;

runScript(async () => {
  const saved = await loadResults(process.argv[2] ?? RESULTS_DIR);
  const results = [...PARTS.keys()].flatMap((name) => saved.filter(({ part }) => part === name));
  assert.ok(results.length > 0, 'There are no results. Run "npm run bench" first.');
  const unmeasured = [...PARTS.keys()].filter(
    (name) => name !== 'quick' && !saved.some(({ part }) => part === name),
  );
  const figures = [
    '![Throughput and round trip beside other systems](images/performance.svg)',
    machines(results),
    '### Targets',
    targetTable(results),
    ...results.map(partSection),
    ...(unmeasured.length > 0
      ? [`Not measured: ${unmeasured.map((name) => `\`${name}\``).join(', ')}.`]
      : []),
  ];

  const page = await readFile(PAGE, 'utf8');
  assert.match(page, GENERATED, `${PAGE} has lost the comments that mark its figures.`);
  const filled = page.replace(GENERATED, () => `\n${figures.join('\n\n')}\n\n`);
  await writeFile(PAGE, await format(filled, { ...(await resolveConfig(PAGE)), filepath: PAGE }));
  await mkdir(join(DOCS, 'images'), { recursive: true });
  await writeFile(join(DOCS, 'images/performance.svg'), chart(results));
  console.log(`Wrote docs/performance.md and its chart from ${results.length} results.`);
});
