import { availableParallelism, cpus, platform, totalmem } from 'node:os';
import { type Bench, type Defer, type Part, uniqueName } from './part';
import { formatFigure, formatNumber, type PartResult } from './results';
import { embeddedServer, fullServer, sdkClient, terminateLeftovers } from './servers';
import { verdicts } from './targets';

export interface RunOptions {
  address?: string;
  full?: boolean;
  rounds: number;
}

export interface Choice {
  name: string;
  part: Part;
  size: number;
}

/** Runs a part on a new server, unless an address is given, and prints its figures as they come. */
export async function runPart({ name, part, size }: Choice, options: RunOptions): Promise<PartResult> {
  const { address, full, rounds } = options;
  const server = part.server ?? (address ? 'given' : full ? 'full' : 'embedded');
  const flag = { embedded: '', full: ' --full', given: ' --address <address>' }[server];
  const result: PartResult = {
    v: 1,
    part: name,
    title: part.title,
    server,
    size: `${formatNumber(size)} ${part.size[1]}`,
    command: `npm run bench -- ${name}=${size} --rounds ${rounds}${flag}`,
    machine: describeMachine(),
    date: new Date().toISOString().slice(0, 10),
    figures: [],
  };
  const stops: (() => unknown)[] = [];
  const defer: Defer = (stop) => stops.unshift(stop);
  const queues: string[] = [];
  const startedAt = Date.now();
  const say = (line: string): void =>
    console.log(`${((Date.now() - startedAt) / 1000).toFixed(0).padStart(5)} s  ${line}`);

  const bench: Bench = {
    size,
    rounds,
    defer,
    say,
    async server() {
      if (server !== 'given' || !address)
        return server === 'full' ? fullServer(defer) : embeddedServer(defer);
      const client = await sdkClient(defer, address);
      defer(() => terminateLeftovers(client, queues));
      return address;
    },
    queue() {
      const queue = uniqueName();
      queues.push(queue);
      return queue;
    },
    record(figure) {
      result.figures.push(figure);
      say(`= ${figure.subject}: ${figure.metric}: ${formatFigure(figure)}`);
    },
  };

  console.log(`\n${name}: ${part.title} (${result.size}, ${server} server)`);
  try {
    await part.run(bench);
  } catch (error) {
    result.failure = error instanceof Error ? error.message : String(error);
    console.error(`FAILED: ${name}:`, error);
  }
  for (const { work, measured, baseline, target, outcome } of verdicts(result))
    say(`${outcome.toUpperCase()}  ${work}: ${measured} "${baseline}" (target: ${target})`);
  for (const stop of stops) {
    await Promise.resolve()
      .then(stop)
      .catch((error: unknown) => console.error(`Cleaning up after ${name} failed:`, error));
  }
  return result;
}

function describeMachine(): string {
  const memory = `${Math.round(totalmem() / 2 ** 30)} GB`;
  return `${availableParallelism()} cores (${cpus()[0]?.model ?? 'unknown'}), ${memory}, ${platform()}, Node ${process.version}`;
}
