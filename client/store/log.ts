// A store is the history of a workflow that no worker runs: its argument is a snapshot, and each signal is a
// write. So it can be read and written with no worker up, and Temporal puts concurrent writes in one order.

import { temporal } from '@temporalio/proto';
import { unreadableFormat } from '../../src/errors';
import { jsonBytes } from '../../src/limits';
import type { Gateway } from '../gateway';
import { signalWithStart, type WorkflowStart } from '../signals';
import { type Converter, fromMilliseconds, type HistoryEvent, toMilliseconds } from '../wire';
import { applyChanges, type Change, type Entry } from './store';

const STORE_FORMAT = 1;
const WRITE_SIGNAL = 'write';

/** Temporal terminates a workflow that is given more than 2 MiB. */
const MAX_SNAPSHOT_BYTES = 2_000_000;
/** How long a process that dies while it compacts keeps writes from showing. */
const COMPACTION_TIMEOUT = 3000;

interface StoredSnapshot {
  v: typeof STORE_FORMAT;
  revision: number;
  entries: [key: string, entry: Entry][];
}

interface StoredWrite {
  v: typeof STORE_FORMAT;
  by: string;
  changes: readonly Change[];
}

export interface LogState {
  entries: Map<string, Entry>;
  revision: number;
  /** What has been written since the snapshot. */
  tail: { writes: number; bytes: number };
}

export function emptyState(): LogState {
  return { entries: new Map(), revision: 0, tail: { writes: 0, bytes: 0 } };
}

export async function foldLog(events: readonly HistoryEvent[], converter: Converter): Promise<LogState> {
  const state = emptyState();
  for (const event of events) {
    const started = event.workflowExecutionStartedEventAttributes;
    const signalled = event.workflowExecutionSignaledEventAttributes;
    if (started) {
      const [snapshot] = (await converter.decode(started.input)) as [StoredSnapshot];
      checkFormat(snapshot);
      state.entries = new Map(snapshot.entries);
      state.revision = snapshot.revision;
    } else if (signalled?.signalName === WRITE_SIGNAL) {
      const [write] = (await converter.decode(signalled.input)) as [Partial<StoredWrite> | null | undefined];
      // A signal sent by hand must not make the store unreadable.
      if (!Array.isArray(write?.changes) || typeof write.v !== 'number') continue;
      checkFormat(write);
      applyChanges(state.entries, write.changes, String(write.by), toMilliseconds(event.eventTime) ?? 0);
      state.revision++;
      state.tail.writes++;
      state.tail.bytes += signalled.input?.payloads?.[0]?.data?.length ?? 0;
    }
  }
  return state;
}

function checkFormat({ v }: { v?: number }): void {
  if (v !== STORE_FORMAT) throw unreadableFormat('The store of settings', v);
}

function snapshotOf({ revision, entries }: LogState): StoredSnapshot {
  return { v: STORE_FORMAT, revision, entries: [...entries] };
}

/** The store's id is also its workflow type and its task queue. */
function workflowOf(id: string): WorkflowStart {
  return {
    workflowType: { name: id },
    taskQueue: { name: id },
    workflowTaskTimeout: fromMilliseconds(COMPACTION_TIMEOUT),
  };
}

/** Where the workflow is not running, it is started with `seed` as its snapshot. */
export function appendToLog(
  gateway: Gateway,
  id: string,
  write: Omit<StoredWrite, 'v'>,
  seed: LogState,
): Promise<void> {
  const stored: StoredWrite = { v: STORE_FORMAT, ...write };
  const signal = { workflowId: id, name: WRITE_SIGNAL, args: [stored] };
  return signalWithStart(gateway, signal, workflowOf(id), snapshotOf(seed));
}

/**
 * Takes the workflow's task as a worker would, and answers it by continuing as new with a snapshot. Temporal
 * refuses that answer if a write came in meanwhile, so none can be lost.
 */
export async function compactLog(gateway: Gateway, id: string): Promise<void> {
  const { namespace, identity } = gateway;
  const task = await gateway.longPoll(
    'write',
    ({ workflowService }) =>
      workflowService.pollWorkflowTaskQueue({ namespace, identity, taskQueue: { name: id } }),
    { timeout: 3000 },
  );
  const runId = task?.workflowExecution?.runId;
  const events = runId ? await gateway.history({ workflowId: id, runId }) : undefined;
  if (!task || !events) return;
  const snapshot = snapshotOf(await foldLog(events, gateway.converter));
  // Left unanswered, the task comes round again, by when something may have been deleted.
  if (jsonBytes(snapshot) > MAX_SNAPSHOT_BYTES) return;
  const command = {
    commandType: temporal.api.enums.v1.CommandType.COMMAND_TYPE_CONTINUE_AS_NEW_WORKFLOW_EXECUTION,
    continueAsNewWorkflowExecutionCommandAttributes: {
      ...workflowOf(id),
      input: await gateway.converter.encode([snapshot]),
    },
  };
  const answer = { namespace, identity, taskToken: task.taskToken, commands: [command] };
  await gateway.call('write', ({ workflowService }) => workflowService.respondWorkflowTaskCompleted(answer));
}
