// Temporal's protobuf messages, to and from plain values.

import { defaultPayloadConverter, type Payload, type PayloadCodec } from '@temporalio/common';
import { google, temporal } from '@temporalio/proto';
import { RESERVED_PREFIX } from '../src/identity';
import type { UnitAttributes } from '../src/indexing';
import { keyIdOf, missingKey } from './encryption';

export const { WorkflowExecutionStatus, WorkflowIdReusePolicy } = temporal.api.enums.v1;

export type HistoryEvent = temporal.api.history.v1.IHistoryEvent;
export type WorkflowRow = temporal.api.workflow.v1.IWorkflowExecutionInfo;
export type Description = temporal.api.workflowservice.v1.IDescribeWorkflowExecutionResponse;
export type PendingActivity = temporal.api.workflow.v1.IPendingActivityInfo;
type Payloads = temporal.api.common.v1.IPayloads;
type Timestamp = NonNullable<HistoryEvent['eventTime']>;

export interface RunRef {
  workflowId: string;
  /** The latest run, where absent. */
  runId?: string;
}

/** Converts JSON values, and encrypts them where there is a codec. */
export class Converter {
  constructor(private readonly codec: PayloadCodec | undefined) {}

  async encode(values: readonly unknown[]): Promise<{ payloads: Payload[] }> {
    const payloads = values.map((value) => defaultPayloadConverter.toPayload(value));
    return { payloads: this.codec ? await this.codec.encode(payloads) : payloads };
  }

  async decode(message: Payloads | null | undefined): Promise<unknown[]> {
    const stored = message?.payloads ?? [];
    return (this.codec ? await this.codec.decode(stored) : stored).map((payload) => {
      const keyId = keyIdOf(payload);
      if (keyId !== undefined) throw missingKey(keyId);
      return defaultPayloadConverter.fromPayload(payload);
    });
  }

  async encodeFields(fields: object): Promise<Record<string, Payload>> {
    const { payloads } = await this.encode(Object.values(fields));
    return Object.fromEntries(Object.keys(fields).map((name, index) => [name, payloads[index] ?? {}]));
  }

  /** Decodes only the fields that are named. An encrypted memo keeps a removed field as `null`. */
  async decodeFields(
    fields: Record<string, Payload> | null | undefined,
    names: readonly string[],
  ): Promise<Record<string, unknown>> {
    const present = Object.entries(fields ?? {}).filter(([name]) => names.includes(name));
    const values = await this.decode({ payloads: present.map(([, payload]) => payload) });
    return Object.fromEntries(present.map(([name], index) => [name, values[index] ?? undefined]));
  }
}

const KEYWORD_METADATA = { encoding: Buffer.from('json/plain'), type: Buffer.from('Keyword') };

export function encodeAttributes(attributes: UnitAttributes): { indexedFields: Record<string, Payload> } {
  const encoded = Object.entries(attributes).map(([name, value]): [string, Payload] => [
    name,
    { metadata: KEYWORD_METADATA, data: Buffer.from(JSON.stringify(value)) },
  ]);
  return { indexedFields: Object.fromEntries(encoded) };
}

export function attributeOf(row: WorkflowRow, name: keyof UnitAttributes): string | undefined {
  const data = row.searchAttributes?.indexedFields?.[name]?.data;
  const [value] = [data?.length ? (JSON.parse(Buffer.from(data).toString()) as unknown) : undefined].flat();
  return typeof value === 'string' ? value : undefined;
}

export function toMilliseconds(time: Timestamp | null | undefined): number | undefined {
  return time ? Number(time.seconds ?? 0) * 1000 + Math.floor((time.nanos ?? 0) / 1e6) : undefined;
}

/** Protobuf's timestamps and durations have the same fields. */
export function fromMilliseconds(milliseconds: number): Timestamp {
  const fields = { seconds: Math.floor(milliseconds / 1000), nanos: (milliseconds % 1000) * 1e6 };
  return google.protobuf.Timestamp.fromObject(fields);
}

export function nextPage(reply: { nextPageToken?: Uint8Array | null }): Uint8Array | undefined {
  return reply.nextPageToken?.length ? reply.nextPageToken : undefined;
}

export function isHandlerActivity({ activityType }: PendingActivity): boolean {
  return !activityType?.name?.startsWith(RESERVED_PREFIX);
}

export function isRunning({ state }: PendingActivity): boolean {
  const states = temporal.api.enums.v1.PendingActivityState;
  return state !== states.PENDING_ACTIVITY_STATE_SCHEDULED && state !== states.PENDING_ACTIVITY_STATE_PAUSED;
}

/** While a workflow task is being worked on, Temporal keeps new signals out of the history. */
export function isBuffering({ pendingWorkflowTask }: Description): boolean {
  return (
    pendingWorkflowTask?.state ===
    temporal.api.enums.v1.PendingWorkflowTaskState.PENDING_WORKFLOW_TASK_STATE_STARTED
  );
}
