import { randomUUID } from 'node:crypto';
import { Connection } from '@temporalio/client';
import { google } from '@temporalio/proto';
import { pino } from 'pino';
import { connect } from '../../client';
import { ensureAttributes } from '../../client/attributes';
import { internalsOf } from '../../client/internals';
import { eventually } from './until';

export const silent = pino({ level: 'silent' });

export function testAddress(): string {
  const address = process.env.TEST_TEMPORAL_ADDRESS;
  if (!address)
    throw new Error(
      "TEST_TEMPORAL_ADDRESS is not set: run the tests through the project's jest configuration.",
    );
  return address;
}

export function unique(prefix: string): string {
  return `${prefix}-${randomUUID().slice(0, 8)}`;
}

/** Registers a namespace and waits until it works. Switches, settings and reference ids are per namespace. */
export async function createNamespace(
  address = testAddress(),
  namespace = unique('test'),
  withAttributes = true,
): Promise<string> {
  const connection = await Connection.connect({ address });
  try {
    await connection.workflowService.registerNamespace({
      namespace,
      workflowExecutionRetentionPeriod: google.protobuf.Duration.fromObject({ seconds: 86_400 }),
    });
    await eventually(() => connection.workflowService.countWorkflowExecutions({ namespace }));
    const client = await connect({ connection, namespace, logger: silent });
    if (withAttributes) await eventually(() => ensureAttributes(internalsOf(client).gateway));
    await client.close();
  } finally {
    await connection.close();
  }
  return namespace;
}
