import { setTimeout as sleep } from 'node:timers/promises';
import { temporal } from '@temporalio/proto';
import { UNIT_ATTRIBUTES } from '../src/attributes';
import { ExecutionUnitsError, PermissionError } from '../src/errors';
import type { Gateway } from './gateway';
import { GrpcCode, hasCode } from './grpc-errors';

const KEYWORD = temporal.api.enums.v1.IndexedValueType.INDEXED_VALUE_TYPE_KEYWORD;

/** A full server takes a few seconds to tell all its parts of a new attribute. */
const PROPAGATION_TIMEOUT = 30_000;

export function isUnknownAttribute(error: unknown): boolean {
  return (
    hasCode(error, GrpcCode.INVALID_ARGUMENT) &&
    /search attribute|no mapping defined/i.test((error as Error).message)
  );
}

/** Asks the index itself, which any Reader may, and which also works where the operator service is closed. */
async function areUsable(gateway: Gateway): Promise<boolean> {
  const query = ["WorkflowId = 'none'", ...UNIT_ATTRIBUTES.map((name) => `${name} = 'none'`)].join(' AND ');
  const request = { namespace: gateway.namespace, query };
  try {
    await gateway.call('read', ({ workflowService }) => workflowService.countWorkflowExecutions(request));
    return true;
  } catch (error) {
    if (hasCode(error, GrpcCode.INVALID_ARGUMENT)) return false;
    throw error;
  }
}

/** The attributes that the namespace lacks, or has with another type than Keyword. */
export async function missingAttributes(gateway: Gateway): Promise<string[]> {
  if (await areUsable(gateway)) return [];
  const { namespace } = gateway;
  const { customAttributes } = await gateway.call('read', ({ operatorService }) =>
    operatorService.listSearchAttributes({ namespace }),
  );
  return UNIT_ATTRIBUTES.filter((name) => customAttributes[name] !== KEYWORD);
}

/** Registers the search attributes that are missing, waits until they work, and gives their names. */
export async function ensureAttributes(gateway: Gateway): Promise<string[]> {
  const added = new Set<string>();
  const deadline = Date.now() + PROPAGATION_TIMEOUT;
  let missing: readonly string[] = UNIT_ATTRIBUTES;
  while (!(await areUsable(gateway))) {
    try {
      missing = await missingAttributes(gateway);
      if (missing.length > 0) await addAttributes(gateway, missing);
      for (const name of missing) added.add(name);
    } catch (error) {
      const isRefusal =
        error instanceof PermissionError || hasCode(error, GrpcCode.INVALID_ARGUMENT, GrpcCode.UNIMPLEMENTED);
      // Anything else may be another process that adds them at the same moment.
      if (isRefusal || Date.now() > deadline) throw cannotRegister(gateway, missing, error);
    }
    if (Date.now() > deadline) throw cannotRegister(gateway, missing);
    await sleep(200);
  }
  return [...added];
}

export async function addAttributes(gateway: Gateway, names: readonly string[]): Promise<void> {
  const searchAttributes = Object.fromEntries(names.map((name) => [name, KEYWORD]));
  const request = { namespace: gateway.namespace, searchAttributes };
  await gateway.call('admin', ({ operatorService }) => operatorService.addSearchAttributes(request));
}

function cannotRegister(
  { namespace }: Gateway,
  names: readonly string[],
  cause?: unknown,
): ExecutionUnitsError {
  const flags = names.map((name) => `--name ${name} --type Keyword`).join(' ');
  const reason =
    cause instanceof PermissionError
      ? `that needs "${cause.permission}"`
      : (cause as Error | undefined)?.message;
  return new ExecutionUnitsError(
    'SETUP',
    `The namespace "${namespace}" lacks search attributes, and they could not be added${reason ? ` (${reason})` : ''}.`,
    {
      hint: `An administrator must run "execution-units setup", or "temporal operator search-attribute create --namespace ${namespace} ${flags}".`,
      cause,
    },
  );
}
