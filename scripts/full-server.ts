// Runs the full Temporal server on Postgres until Ctrl-C: npm run full-server -- [--port 7233] [--jwks FILE]
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { parseArgs } from 'node:util';
import { checkInteger } from '../src/checks';
import { startFullServer } from '../test/support/full-server';
import { runScript } from './run-script';

runScript(async () => {
  const { port, jwks } = parseArgs({
    options: { port: { type: 'string', default: '7233' }, jwks: { type: 'string' } },
  }).values;
  const server = await startFullServer({
    port: checkInteger(Number(port), '--port', 1, 32_767),
    jwks: jwks === undefined ? undefined : (JSON.parse(readFileSync(jwks, 'utf8')) as { keys: unknown[] }),
  });
  console.log(`Temporal  ${server.address}\nPostgres  ${server.postgresUrl}\nLog       ${server.logFile}`);
  console.log('Ctrl-C stops both and deletes their data.');
  await Promise.race([once(process, 'SIGINT'), once(process, 'SIGTERM')]);
  await server.stop();
});
