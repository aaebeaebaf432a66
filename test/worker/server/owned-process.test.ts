import { existsSync, readFileSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { spawnOwned } from '../../../worker/server/owned-process';
import { isListening } from '../../../worker/server/ports';
import { useSandbox } from './machine';

const at = useSandbox();

test('ends the process when its supervisor is killed', async () => {
  const listen = `require('net').createServer().listen(process.argv[1]); console.log(String(process.ppid))`;
  const socket = { path: at('socket') };
  const owned = spawnOwned({
    command: process.execPath,
    args: ['-e', listen, socket.path],
    logFile: at('log'),
  });
  await owned.waitUntil(async () => readFileSync(at('log'), 'utf8').endsWith('\n'));
  expect(await isListening(socket)).toBe(true);

  process.kill(Number(readFileSync(at('log'), 'utf8')), 'SIGKILL');
  while (await isListening(socket)) await sleep(20);
  await owned.stop();
});

test('reports a command that does not exist', async () => {
  const owned = spawnOwned({ command: at('missing'), args: [], logFile: at('log') });
  await expect(owned.waitUntil(async () => existsSync(at('never')))).rejects.toThrow(
    /ended as it started.*ENOENT/,
  );
});
