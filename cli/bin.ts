#!/usr/bin/env node
import { runProgram } from './program';

async function main(): Promise<void> {
  process.stdout.on('error', (error: NodeJS.ErrnoException) => {
    // The reader has seen enough, as `head` does.
    if (error.code === 'EPIPE') process.exit();
    throw error;
  });
  // Notes that nobody reads any more are no reason to stop an import or a worker halfway.
  process.stderr.on('error', () => undefined);
  await runProgram(process.argv.slice(2));
  await Promise.all([process.stdout, process.stderr].map(flushed));
  // A handlers file may have opened pools or timers that nobody closes.
  process.exit();
}

function flushed(stream: NodeJS.WriteStream): Promise<unknown> {
  return new Promise((resolve) => stream.write('', resolve));
}

void main();
