import { ConnectionError, ExecutionUnitsError, PermissionError } from '../src/errors';

export const GrpcCode = {
  CANCELLED: 1,
  UNKNOWN: 2,
  INVALID_ARGUMENT: 3,
  DEADLINE_EXCEEDED: 4,
  NOT_FOUND: 5,
  ALREADY_EXISTS: 6,
  PERMISSION_DENIED: 7,
  RESOURCE_EXHAUSTED: 8,
  FAILED_PRECONDITION: 9,
  UNIMPLEMENTED: 12,
  INTERNAL: 13,
  UNAVAILABLE: 14,
  UNAUTHENTICATED: 16,
} as const;

export type Role = 'read' | 'write' | 'admin';

export function hasCode(error: unknown, ...codes: number[]): boolean {
  return (
    typeof error === 'object' && error !== null && 'code' in error && codes.includes(error.code as number)
  );
}

/** The call may never have reached Temporal, or its answer was lost. */
export function isInterruption(error: unknown): boolean {
  const { CANCELLED, UNKNOWN, INTERNAL, UNAVAILABLE } = GrpcCode;
  return hasCode(error, CANCELLED, UNKNOWN, INTERNAL, UNAVAILABLE);
}

/** Gives `undefined` where what was asked for does not exist. */
export function unlessMissing<Reply>(call: Promise<Reply>): Promise<Reply | undefined> {
  return call.catch((error: unknown) => {
    if (hasCode(error, GrpcCode.NOT_FOUND)) return undefined;
    throw error;
  });
}

interface CallFacts {
  address: string;
  namespace: string;
  role: Role;
  unitId?: string;
}

/** Turns what any call may meet into an error with a way out. The rest is for the caller to read. */
export function explain(cause: unknown, { address, namespace, role, unitId }: CallFacts): unknown {
  const message = String((cause as Partial<Error> | undefined)?.message);
  if (isInterruption(cause) || hasCode(cause, GrpcCode.DEADLINE_EXCEEDED, GrpcCode.RESOURCE_EXHAUSTED)) {
    return new ConnectionError(address, { unitId, cause });
  }
  if (hasCode(cause, GrpcCode.PERMISSION_DENIED, GrpcCode.UNAUTHENTICATED)) {
    return new PermissionError(namespace, role, cause);
  }
  if (
    hasCode(cause, GrpcCode.NOT_FOUND) &&
    /namespace.*not found/i.test(message) &&
    !/workflow not found/i.test(message)
  ) {
    return new ExecutionUnitsError('SETUP', `Temporal at ${address} has no namespace "${namespace}".`, {
      hint: `Check TEMPORAL_NAMESPACE, or run "temporal operator namespace create --namespace ${namespace}".`,
      cause,
    });
  }
  return cause;
}
