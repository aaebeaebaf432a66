import { ApplicationFailure, uuid4, workflowInfo } from '@temporalio/workflow';
import { checkText, ifGiven, rejectUnknownOptions } from '../src/checks';
import { preview } from '../src/errors';
import { behaviourOf, identityOf } from '../src/indexing';
import { emptyJournal } from '../src/journal';
import type { Json } from '../src/json';
import { checkLength, checkSize, MAX_VALUE_BYTES } from '../src/limits';
import { compact, isPlainObject, pick } from '../src/objects';
import { checkPlainOptions, RUN_OPTIONS } from '../src/options';
import { FORMAT_VERSION, type UnitSettings } from '../src/stored';
import { fromCheckpoint } from './checkpoint';
import { refusalOf, type UnitState } from './state';

export interface Beginning {
  settings: UnitSettings;
  state: UnitState;
}

/** Reads the workflow's arguments. They are checked here only where no client of ours has named the unit. */
export function begin(input: Json | undefined, given: unknown): Beginning {
  const settings = readSettings(given ?? { v: FORMAT_VERSION });
  if (settings.checkpoint) return { settings, state: fromCheckpoint(input, settings) };
  if (settings.name !== undefined) return { settings, state: firstState(input, settings) };
  try {
    checkSize(input, 'input', MAX_VALUE_BYTES);
    return { settings, state: firstState(input, checkForeign(settings)) };
  } catch (thrown) {
    const ending = { status: 'failed', error: refusalOf(thrown) } as const;
    return { settings, state: { ...firstState(undefined, { v: FORMAT_VERSION }), ending } };
  }
}

function readSettings(given: unknown): UnitSettings {
  const version = isPlainObject(given) ? given.v : undefined;
  if (version === FORMAT_VERSION) return given as UnitSettings;
  if (typeof version === 'number' && version > FORMAT_VERSION) {
    // A plain error fails only the task, so that a newer worker can take the unit over.
    throw new Error(`This unit has format ${version}. Upgrade execution-units on this worker.`);
  }
  throw ApplicationFailure.nonRetryable(
    `The second argument cannot be ${preview(given)} without "v": 1. Leave it out, or give {"v":1,"options":{…}}.`,
    'ValidationError',
  );
}

function checkForeign(settings: UnitSettings): UnitSettings {
  for (const key of ['referenceId', 'correlationId'] as const)
    ifGiven(settings[key], (id) => checkLength(id, key));
  for (const key of ['label', 'parentId'] as const) ifGiven(settings[key], (text) => checkText(text, key));
  const { options = {} } = settings;
  rejectUnknownOptions(
    options,
    RUN_OPTIONS.filter((name) => name !== 'payload'),
    'options',
  );
  ifGiven(options.finalizer, (finalizer) =>
    checkText(isPlainObject(finalizer) && finalizer.handler, 'finalizer.handler'),
  );
  return { ...settings, options: { ...checkPlainOptions(options), ...pick(options, ['finalizer']) } };
}

function firstState(input: Json | undefined, settings: UnitSettings): UnitState {
  const { workflowId: id, workflowType: handler, startTime } = workflowInfo();
  const identity = identityOf({ ...settings, id, handler, uuid: uuid4() });
  return {
    identity: { ...identity, ...pick(settings, ['name']) },
    createdAt: startTime.getTime(),
    job: {
      unit: compact({ handler, input, ...behaviourOf(settings) }),
      attempts: 0,
      journal: emptyJournal(),
    },
    children: [],
  };
}
