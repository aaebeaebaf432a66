import { missingAttributes } from '../client/attributes';
import { mapConcurrently } from '../client/concurrently';
import type { Gateway } from '../client/gateway';
import { internalsOf } from '../client/internals';
import { workersOf } from '../client/pollers';
import type { ExecutionClient } from '../src/client-api';
import { formatDuration } from '../src/duration';
import type { HandlerRecord } from '../src/operations-api';
import type { UnitDetails, UnitRecord } from '../src/record';
import { OLDEST_SERVER } from '../worker/server/find-cli';
import { plural } from './terminal/text';

export interface Finding {
  check: 'server' | 'version' | 'retention' | 'attributes' | 'workers' | 'switches' | 'units';
  /** A note is something that may well be meant. */
  verdict: 'ok' | 'note' | 'problem';
  message: string;
  remedy?: string;
}

interface CheckupOptions {
  /** Without one, every queue is checked. */
  taskQueue?: string;
  stuckAfter: number;
}

const WEEK = 7 * 86_400_000;
const MAX_UNITS_EXAMINED = 200;

export async function checkUp(client: ExecutionClient, options: CheckupOptions): Promise<Finding[]> {
  const { gateway } = internalsOf(client);
  const server = await checkServer(gateway);
  const attributes = await checkAttributes(gateway);
  const inScope = ({ taskQueue }: HandlerRecord): boolean => taskQueue === (options.taskQueue ?? taskQueue);
  const handlers = (await client.handlers.list()).filter(inScope);
  return [
    ...server,
    attributes,
    ...(await checkWorkers(gateway, handlers, client.taskQueue)),
    ...checkSwitches(handlers),
    // Units cannot be listed without the attributes.
    ...(attributes.verdict === 'ok' ? await checkUnits(client, options) : []),
  ];
}

/** A finding that is fine where nothing needs mending. */
function finding(
  check: Finding['check'],
  message: string,
  remedy?: string | false,
  verdict: Finding['verdict'] = 'problem',
): Finding {
  return remedy ? { check, verdict, message, remedy } : { check, verdict: 'ok', message };
}

async function checkServer(gateway: Gateway): Promise<Finding[]> {
  const { address, namespace } = gateway;
  const { serverVersion } = await gateway.call('read', ({ workflowService }) =>
    workflowService.getSystemInfo({}),
  );
  const { config } = await gateway.call('read', ({ workflowService }) =>
    workflowService.describeNamespace({ namespace }),
  );
  const retention = Number(config?.workflowExecutionRetentionTtl?.seconds ?? 0) * 1000;
  const isOld =
    serverVersion !== '' && serverVersion.localeCompare(OLDEST_SERVER, 'en', { numeric: true }) < 0;
  return [
    finding('server', `Temporal answers at ${address}, and has the namespace "${namespace}".`),
    finding(
      'version',
      serverVersion === ''
        ? 'The server does not tell its version.'
        : `The server is version ${serverVersion}.`,
      isOld && `Upgrade it to ${OLDEST_SERVER} or later, which priorities and holds need.`,
    ),
    finding(
      'retention',
      `Finished units, and so their reference ids, are kept for ${formatDuration(retention)}.`,
      retention < WEEK &&
        `For longer: temporal operator namespace update --namespace ${namespace} --retention 30d`,
      'note',
    ),
  ];
}

async function checkAttributes(gateway: Gateway): Promise<Finding> {
  const missing = await missingAttributes(gateway);
  if (missing.length === 0) return finding('attributes', 'The search attributes are in place.');
  const remedy = 'As an administrator, run: execution-units setup';
  return finding('attributes', `The namespace lacks ${missing.join(', ')}.`, remedy);
}

async function checkWorkers(
  gateway: Gateway,
  handlers: HandlerRecord[],
  ownQueue: string,
): Promise<Finding[]> {
  const queues = new Set(handlers.flatMap(({ taskQueue }) => taskQueue ?? []));
  return mapConcurrently(queues.size === 0 ? [ownQueue] : [...queues], 4, async (queue) => {
    const { length } = await workersOf(gateway, queue);
    const start = `execution-units worker <handlers file> --task-queue ${queue}`;
    if (length === 0)
      return finding('workers', `No worker polls the task queue "${queue}".`, `Start one: ${start}`);
    const unserved = handlers.filter(({ taskQueue, served }) => taskQueue === queue && !served);
    const lacking = unserved.length === 0 ? '' : `, none of which has ${namesOf(unserved)}`;
    const remedy = unserved.length > 0 && `Unless they were removed on purpose: ${start}`;
    return finding(
      'workers',
      `The task queue "${queue}" has ${plural(length, 'worker')}${lacking}.`,
      remedy,
      'note',
    );
  });
}

function checkSwitches(handlers: HandlerRecord[]): Finding[] {
  const undo = { paused: 'resume', disabled: 'enable' };
  const findings = (['paused', 'disabled'] as const).flatMap((state) => {
    const switched = handlers.filter((handler) => handler[state]);
    const remedy = `To undo it: execution-units handlers ${undo[state]} <name, or '*'>`;
    return switched.length === 0
      ? []
      : finding('switches', `Now ${state}: ${namesOf(switched)}.`, remedy, 'note');
  });
  return findings.length > 0 ? findings : [finding('switches', 'No handler is paused or disabled.')];
}

function namesOf(handlers: readonly HandlerRecord[]): string {
  return handlers.map(({ name }) => name).join(', ');
}

async function checkUnits(
  client: ExecutionClient,
  { taskQueue, stuckAfter }: CheckupOptions,
): Promise<Finding[]> {
  const until = Math.max(0, Date.now() - stuckAfter);
  const suspects: UnitRecord[] = [];
  // With no worker, a unit that has fallen due is still listed as scheduled.
  for await (const unit of client.list({ status: ['active', 'scheduled'], until, taskQueue })) {
    if ((unit.skipUntil?.getTime() ?? 0) <= until && suspects.push(unit) === MAX_UNITS_EXAMINED) break;
  }
  const groups = new Map<string, { ids: string[]; remedy: string; verdict?: Finding['verdict'] }>();
  for (const unit of await mapConcurrently(suspects, 8, ({ id }) => client.get(id))) {
    const cause = unit && diagnose(unit, until);
    if (!cause) continue;
    const group = groups.get(cause.state) ?? { ...cause, ids: [] };
    group.ids.push(unit.id);
    groups.set(cause.state, group);
  }

  const age = formatDuration(stuckAfter);
  const sample = suspects.length === MAX_UNITS_EXAMINED ? ` Only ${MAX_UNITS_EXAMINED} were examined.` : '';
  const findings = [...groups].map(([state, { ids, remedy, verdict }]) => {
    const message = `${plural(ids.length, 'unit')} older than ${age}, such as ${ids[0] ?? ''}: ${state}.${sample}`;
    return finding('units', message, remedy, verdict);
  });
  if (findings.length === 0) findings.push(finding('units', `No unit older than ${age} is stuck.${sample}`));
  const held = await client.count({ status: 'held', taskQueue });
  const release = 'See them with: execution-units list --status held';
  return held === 0
    ? findings
    : [...findings, finding('units', `On hold: ${plural(held, 'unit')}.`, release, 'note')];
}

function diagnose(
  { status, phase = '', skipUntil, handler, taskQueue }: UnitDetails,
  until: number,
): { state: string; remedy: string; verdict?: 'note' } | undefined {
  const isOverdue = status === 'scheduled' && (skipUntil?.getTime() ?? Infinity) <= until;
  if (phase === 'queued' || isOverdue) {
    const remedy = "Start a worker for that queue, or raise its workers' --concurrency.";
    return { state: `queued on "${taskQueue}"`, remedy };
  }
  if (phase.startsWith('waiting for a worker')) {
    return { state: phase, remedy: `Start a worker that has "${handler}", or cancel them.` };
  }
  if (phase === 'retrying') {
    return {
      state: `retrying "${handler}"`,
      remedy: 'See why with: execution-units show <id>',
      verdict: 'note',
    };
  }
  if (/^waiting for the (rate|concurrency) limit/.test(phase)) {
    return {
      state: phase,
      remedy: 'To raise it, see: execution-units handlers override --help',
      verdict: 'note',
    };
  }
  return undefined;
}
