import type { Project } from './project';

export type FirstFile = 'handlers' | 'handlers.test' | 'client';

/** The text of each file, by its name without the extension. */
export function firstFiles({ extension, runner, isModule }: Project): Record<FirstFile, string> {
  const [isTyped, isCommonJs] = [extension === 'ts', extension === 'js'];
  const load = (names: string, from: string): string =>
    isCommonJs ? `const { ${names} } = require('${from}');\n` : `import { ${names} } from '${from}';\n`;
  const suffix = extension === 'mjs' ? '.mjs' : isModule ? '.js' : '';
  const loadGreet = load('greet', `./handlers${suffix}`);
  const loadTest = runner === 'jest' ? '' : load('test', runner === 'node' ? 'node:test' : 'vitest');

  return {
    handlers: `${load(`defineHandler, ${isTyped ? 'type ExecutionContext, ' : ''}ExecutionResult`, 'execution-units')}
// A throw is retried, so keep a handler safe to repeat. A returned failure is final.
${isCommonJs ? 'exports.greet' : 'export const greet'} = defineHandler({
  name: 'Greet',
  async execute(ctx${isTyped ? ': ExecutionContext<{ name: string }>' : ''}) {
    const { name } = ctx.input;
    if (!name) return ExecutionResult.failure('There is nobody to greet.');
    ctx.log.info({ who: name }, 'Greeting');
    return { greeting: \`Hello, \${name}!\` };
  },
});
`,

    'handlers.test': `${loadTest}${load('check, runHandler', 'execution-units/testing')}${loadGreet}
test('greets by name', async () => {
  const run = await runHandler(greet, { name: 'world' });
  check(run).toHaveSucceeded({ greeting: 'Hello, world!' });
  check(run).toHaveLogged('Greeting');
});

test('fails without a name', async () => {
  check(await runHandler(greet, { name: '' })).toHaveFailed('nobody');
});
`,

    client: `${load('connect', 'execution-units')}${loadGreet}
async function main() {
  const units = await connect();
  try {
    const result = await units.execute(greet, { name: 'world' });
    console.log(result.status, result.isSuccess() ? result.data : result.error);
  } finally {
    await units.close();
  }
}

main().catch((error) => {
  console.error(String(error));
  process.exitCode = 1;
});
`,
  };
}
