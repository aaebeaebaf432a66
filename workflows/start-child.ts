import { type ChildWorkflowHandle, startChild, uuid4 } from '@temporalio/workflow';
import { referenceConflict } from '../src/errors';
import { idForReference } from '../src/identity';
import { type LaunchExtras, launchOf } from '../src/indexing';
import { checkSize, MAX_MESSAGE_BYTES } from '../src/limits';
import { mergeOptions } from '../src/options';
import { priorityBand } from '../src/priority';
import type { Predecessor } from '../src/protocol';
import type { StoredOptions, StoredResult, UnitSpec, UnitTemplate } from '../src/stored';
import { keywordPairs } from './display';
import type { UnitRun } from './run';
import { ask } from './services';
import type { IfFinished } from './state';

type UnitWorkflow = (...args: unknown[]) => Promise<StoredResult>;
export type UnitChildHandle = ChildWorkflowHandle<UnitWorkflow>;

export function randomId(): string {
  return uuid4().replaceAll('-', '');
}

/** Gives a template its identity as a child. `inherited` ranks below the template's own options. */
export function childSpec(
  run: UnitRun,
  template: UnitTemplate,
  id: string,
  inherited?: StoredOptions,
): UnitSpec {
  const { identity } = run.state;
  return {
    ...template,
    id: template.referenceId === undefined ? id : idForReference(template.referenceId),
    uuid: uuid4(),
    parentId: template.parentId ?? identity.id,
    correlationId: template.correlationId ?? identity.correlationId,
    options: mergeOptions(inherited, template.options),
  };
}

/** Starts a child that outlives its parent. It gives no handle where a unit with that id stands for it. */
export async function startUnit(
  spec: UnitSpec,
  extras: LaunchExtras,
  ifFinished: IfFinished = 'adopt',
): Promise<UnitChildHandle | undefined> {
  let rerun: LaunchExtras | undefined;
  while (true) {
    const handle = await tryStart(spec, { ...extras, ...rerun });
    if (handle) return handle;
    const existing = await ask('findUnit', spec.id);
    if (!existing) continue;
    if (!existing.answersTo.includes(spec.handler)) throw referenceConflict(spec, existing.handler);
    if (!existing.finished || stands(existing.finished, ifFinished)) return undefined;
    rerun = existing.finished;
  }
}

function stands({ earlierRuns }: Predecessor, ifFinished: IfFinished): boolean {
  if (typeof ifFinished === 'string') return ifFinished === 'adopt';
  const last = earlierRuns.at(-1);
  return last?.status === 'succeeded' && last.finishedAt > ifFinished.adoptSuccessAfter;
}

async function tryStart(spec: UnitSpec, extras: LaunchExtras): Promise<UnitChildHandle | undefined> {
  const { handler, args, options, attributes, memo } = launchOf(spec, extras);
  checkSize({ ...spec, outcome: extras.outcome }, `the arguments of "${handler}"`, MAX_MESSAGE_BYTES);
  try {
    return await startChild<UnitWorkflow>(handler, {
      workflowId: spec.id,
      args,
      taskQueue: options.taskQueue,
      typedSearchAttributes: keywordPairs(attributes),
      memo: memo && { ...memo },
      priority: { priorityKey: priorityBand(options.priority) },
      parentClosePolicy: 'ABANDON',
      cancellationType: 'ABANDON',
      workflowIdReusePolicy: extras.earlierRuns ? 'ALLOW_DUPLICATE' : 'REJECT_DUPLICATE',
    });
  } catch (error) {
    if (error instanceof Error && error.name === 'WorkflowExecutionAlreadyStartedError') return undefined;
    throw error;
  }
}
