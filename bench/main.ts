import assert from 'node:assert/strict';
import { Command, Option } from 'commander';
import { runScript } from '../scripts/run-script';
import { checkInteger, checkOneOf } from '../src/checks';
import { GROUPS, PARTS } from './parts';
import { formatNumber, RESULTS_DIR, saveResult } from './results';
import { type Choice, type RunOptions, runPart } from './run-part';

const DEFAULT_PARTS = ['quick', 'calls'];

function listParts(): string {
  const parts = [...PARTS].map(
    ([name, { title, size }]) => `  ${name.padEnd(12)} ${title} (${formatNumber(size[0])} ${size[1]})`,
  );
  const groups = [...GROUPS].map(([name, members]) => `  ${name.padEnd(12)} ${members.join(', ')}`);
  return ['', 'Parts:', ...parts, '', 'Groups:', ...groups].join('\n');
}

/** Reads `name` or `name=size`. */
function choose(argument: string): Choice {
  const [name = '', size] = argument.split('=');
  const part = PARTS.get(checkOneOf(name, 'part', [...PARTS.keys()]));
  assert.ok(part);
  return { name, part, size: checkInteger(Number(size ?? part.size[0]), `the size of ${name}`, 1) };
}

runScript(async () => {
  assert.match(
    require.resolve('execution-units'),
    /\.js$/,
    'Use "npm run bench", which measures the built library.',
  );
  const command = new Command('npm run bench --')
    .argument('[part[=size]...]', `parts or groups (default: ${DEFAULT_PARTS.join(' ')})`)
    .addOption(
      new Option('--full', 'start the full server on Postgres, not the embedded one').conflicts('address'),
    )
    .option('--address <host:port>', 'use a running server of yours, with no TLS')
    .option(
      '--rounds <count>',
      'rounds after the warm-up',
      (text) => checkInteger(Number(text), '--rounds', 1),
      5,
    )
    .option('--out <folder>', 'where the raw results go (default: bench/results)')
    .addHelpText('after', listParts())
    .parse();
  const options = command.opts<RunOptions & { out?: string }>();
  const names = command.args.length > 0 ? command.args : DEFAULT_PARTS;
  const choices = names.flatMap((name) => GROUPS.get(name) ?? name).map(choose);

  const failed: string[] = [];
  for (const choice of choices) {
    const result = await runPart(choice, options);
    await saveResult(options.out ?? RESULTS_DIR, result);
    if (result.failure !== undefined) failed.push(choice.name);
  }
  if (failed.length === 0) return;
  console.error(`\nFAILED: ${failed.join(', ')}`);
  // A failed part may have left waits behind.
  process.exit(1);
});
