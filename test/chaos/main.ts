import { randomInt } from 'node:crypto';
import { mkdtemp, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { Command, Option } from 'commander';
import { runScript } from '../../scripts/run-script';
import { checkInteger } from '../../src/checks';
import { check, peaks } from './check';
import { FAULTS } from './faults';
import { ofType } from './ledger';
import { PLANTS } from './plants';
import { Random } from './random';
import { type Rig, startRig } from './rig';
import { settle } from './settle';
import { type Job, planJobs } from './workload';

const FORMS = { full: { units: 2000, faults: 24 }, short: { units: 300, faults: 8 } };
const WAVE_MS = 3000;
/** The share of the earlier waves' work that is done before the next fault. */
const KEPT_UP = 0.9;
const MAX_SHOWN = 20;

const startedAt = Date.now();
const report = (line: string) =>
  console.log(`${((Date.now() - startedAt) / 1000).toFixed(0).padStart(4)} s  ${line}`);

function readOptions() {
  const given = new Command('npm run chaos --')
    .description(
      'Runs units of all kinds while breaking workers, servers and connections, and checks a ledger.',
    )
    .option('--short', `${FORMS.short.units} units, and each fault once`)
    .option('--seed <text>', 'decides the work and the faults', String(randomInt(1_000_000)))
    .option('--units <count>', `at least this many units (default: ${FORMS.full.units})`, Number)
    .option('--faults <count>', `this many faults (default: ${FORMS.full.faults})`, Number)
    .addOption(
      new Option('--plant [fault]', 'break a promise on purpose')
        .choices([...Object.keys(PLANTS), 'all'])
        .preset('all'),
    )
    .parse()
    .opts<{ short?: true; seed: string; units?: number; faults?: number; plant?: string }>();
  const { units, faults, seed, plant } = { ...FORMS[given.short ? 'short' : 'full'], ...given };
  return {
    seed,
    plant,
    units: checkInteger(units, '--units', 1),
    faults: checkInteger(faults, '--faults', 0),
  };
}

type Options = ReturnType<typeof readOptions>;

/** Submits the jobs in waves, and strikes once in each. Gives the errors that the client met. */
async function storm(rig: Rig, jobs: Job[], { units, faults }: Options, random: Random) {
  const errors: unknown[] = [];
  let open = jobs.length;
  const waves = Math.max(faults, 1);
  const deck = random.deal(Object.entries(FAULTS));
  for (let wave = 0; wave < waves; wave++) {
    const callsBefore = countCalls(rig);
    for (const job of jobs.filter((_job, index) => Math.floor((index * waves) / jobs.length) === wave)) {
      void sleep(random.between(0, WAVE_MS))
        .then(() => job.submit())
        .catch((error: unknown) => errors.push(error))
        .finally(() => open--);
    }
    await sleep(random.between(WAVE_MS / 3, WAVE_MS));
    if (wave >= faults) break;
    // A fault proves little while the system is still down from the last, or if most of the work comes after all.
    const callsDue = Math.max(callsBefore, (KEPT_UP * units * wave) / waves);
    await waitAtMost(30_000, () => countCalls(rig) > callsDue);
    const [name, strike] = deck.next().value;
    report(`${name}, after ${countCalls(rig)} handler calls`);
    await strike(rig, random);
  }
  await waitAtMost(300_000, () => open === 0);
  return open === 0 ? errors : [...errors, new Error(`${open} calls of the client never returned.`)];
}

function countCalls({ ledger }: Rig): number {
  return ofType(ledger.read(), 'started').length;
}

async function waitAtMost(ms: number, isOver: () => boolean): Promise<void> {
  const deadline = Date.now() + ms;
  while (!isOver() && Date.now() < deadline) await sleep(200);
}

/** Gives what went wrong. */
async function run(rig: Rig, options: Options) {
  const { seed, units, plant } = options;
  for (const [name, sow] of Object.entries(PLANTS))
    if (plant === name || plant === 'all') await sow(rig, { key: `planted-${name}`, ms: 1000, failures: 0 });
  const jobs = planJobs(rig, new Random(`${seed}:work`), units);
  const errors = await storm(rig, jobs, options, new Random(`${seed}:faults`));
  const found = await settle(rig, report);
  for (const unit of found) rig.ledger.add(unit);

  const entries = rig.ledger.read();
  const timedOut = found.flatMap((unit) => unit.timedOut).length;
  report(`${found.length} units, ${countCalls(rig)} handler calls, ${timedOut} attempts lost to faults`);
  for (const { group, limit, peak } of peaks(entries))
    report(`${group}: ${peak} at once, of ${limit} allowed`);
  return [
    ...errors.map((error) => `client: ${String(error)}`),
    ...check(entries).map(({ rule, detail }) => `${rule}: ${detail}`),
  ];
}

runScript(async () => {
  const options = readOptions();
  const dir = await mkdtemp(join(tmpdir(), 'execution-units-chaos-'));
  report(`seed ${options.seed}, ${options.units} units, ${options.faults} faults, ledger and logs in ${dir}`);
  const stops: (() => Promise<unknown>)[] = [];
  try {
    const problems = await run(await startRig(dir, (stop) => stops.unshift(stop)), options);
    if (problems.length > 0) {
      const summary = `FAILED with seed ${options.seed}. Problems: ${problems.length}. See ${dir}.`;
      throw new Error([...problems.slice(0, MAX_SHOWN), summary].join('\n'));
    }
  } finally {
    for (const stop of stops) await stop();
  }
  await rm(dir, { recursive: true });
  report('Every promise was kept.');
});
