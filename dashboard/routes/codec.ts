import type { Payload } from '@temporalio/common';
import { z } from 'zod';
import { internalsOf } from '../../client/internals';
import { route } from '../route';

/** Twice Temporal's own limit on a message, to allow for base64. */
const MAX_PAYLOADS_BYTES = 8 * 1024 * 1024;

const Bytes = z.string().describe('Base64.');

/** Temporal's protocol for codec servers, which may gain fields. */
const Payloads = z
  .object({
    payloads: z.array(z.object({ metadata: z.record(z.string(), Bytes).nullish(), data: Bytes.nullish() })),
  })
  .meta({ id: 'Payloads' });

type JsonPayload = z.infer<typeof Payloads>['payloads'][number];

function convert<From, To>(
  { metadata, data }: { metadata?: Record<string, From> | null; data?: From | null },
  each: (bytes: From) => To,
): { metadata: Record<string, To>; data?: To } {
  return {
    metadata: Object.fromEntries(Object.entries(metadata ?? {}).map(([name, bytes]) => [name, each(bytes)])),
    data: data == null ? undefined : each(data),
  };
}

const fromJson = (payload: JsonPayload): Payload => convert(payload, (text) => Buffer.from(text, 'base64'));
const toJson = (payload: Payload): JsonPayload =>
  convert(payload, (bytes) => Buffer.from(bytes).toString('base64'));

const DIRECTIONS = [
  { direction: 'decode', role: 'reader', summary: "Decrypt payloads for Temporal's Web UI or CLI" },
  { direction: 'encode', role: 'admin', summary: "Encrypt payloads for Temporal's Web UI or CLI" },
] as const;

export const codecRoutes = DIRECTIONS.map(({ direction, role, summary }) =>
  route({
    id: `${direction}Payloads`,
    method: 'POST',
    path: `/codec/${direction}`,
    role,
    summary,
    forTemporalUi: true,
    maxBodyBytes: MAX_PAYLOADS_BYTES,
    body: Payloads,
    reply: Payloads,
    async handle({ client, body }) {
      const { codec } = internalsOf(client).gateway;
      return codec ? { payloads: (await codec[direction](body.payloads.map(fromJson))).map(toJson) } : body;
    },
  }),
);
