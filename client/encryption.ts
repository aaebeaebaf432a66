import { createCipheriv, createDecipheriv, randomBytes } from 'node:crypto';
import type { Payload, PayloadCodec } from '@temporalio/common';
import { temporal } from '@temporalio/proto';
import { rejectUnknownOptions } from '../src/checks';
import { ExecutionUnitsError, invalidOption, ValidationError } from '../src/errors';
import { isPlainObject } from '../src/objects';

export interface EncryptionOptions {
  /** 32 bytes each, raw or in base64, by id. Keep an old key for as long as anything written with it is stored. */
  keys: Record<string, string | Uint8Array>;
  /** The key that new data is written with. It may be left out where there is only one. */
  keyId?: string;
}

const KEYS_VARIABLE = 'EXECUTION_UNITS_ENCRYPTION_KEYS';

/** Names the format too: a 12-byte nonce, the 16-byte tag, then the encrypted protobuf of the payload. */
const ENCODING = 'binary/execution-units-aes-256-gcm-v1';
const NONCE_BYTES = 12;
const TAG_BYTES = 16;
const KEY_BYTES = 32;

const PayloadMessage = temporal.api.common.v1.Payload;

/** Gives the codec that the options, or else the environment, ask for. */
export function encryptionCodec(given: EncryptionOptions | undefined): PayloadCodec | undefined {
  const options = given ?? optionsFromEnvironment();
  if (!options) return undefined;
  rejectUnknownOptions(options, ['keys', 'keyId'], 'encryption');
  if (!isPlainObject(options.keys))
    throw invalidOption('encryption.keys', 'an object of keys by id', typeof options.keys);
  const keys = new Map(Object.entries(options.keys).map(([id, key]) => [id, readKey(id, key)]));
  const keyId = options.keyId ?? (keys.size === 1 ? [...keys.keys()][0] : undefined);
  const key = keys.get(keyId ?? '');
  if (keyId === undefined || !key)
    throw invalidOption('encryption.keyId', 'the id of one of the keys', keyId);

  return {
    encode: (payloads) => Promise.resolve(payloads.map((payload) => seal(payload, keyId, key))),
    decode: (payloads) => new Promise((resolve) => resolve(payloads.map((payload) => open(payload, keys)))),
  };
}

/** `id:base64` pairs with commas between them. The first is the one that writes. */
function optionsFromEnvironment(): EncryptionOptions | undefined {
  const text = process.env[KEYS_VARIABLE]?.trim();
  if (!text) return undefined;
  const pairs = text.split(',').map((pair, index): [string, string] => {
    const [, id, key] = /^\s*([^:]+):(.*)$/.exec(pair) ?? [];
    if (id === undefined || key === undefined)
      throw badKey(`number ${index + 1} of ${KEYS_VARIABLE}`, 'has no "<id>:" before it');
    return [id, key.trim()];
  });
  return { keys: Object.fromEntries(pairs), keyId: pairs[0]?.[0] };
}

function readKey(id: string, key: string | Uint8Array): Buffer {
  const bytes =
    typeof key === 'string'
      ? Buffer.from(key, 'base64')
      : ArrayBuffer.isView(key)
        ? Buffer.from(key)
        : undefined;
  if (bytes?.length !== KEY_BYTES)
    throw badKey(`"${id}"`, `has ${bytes?.length ?? 0} bytes, not ${KEY_BYTES}`);
  return bytes;
}

/** Never shows the key itself. */
function badKey(which: string, fault: string): ValidationError {
  return new ValidationError('INVALID_OPTION', `The encryption key ${which} ${fault}.`, {
    hint: 'Make one with "openssl rand -base64 32".',
    path: 'encryption.keys',
  });
}

function seal(payload: Payload, keyId: string, key: Buffer): Payload {
  const nonce = randomBytes(NONCE_BYTES);
  const cipher = createCipheriv('aes-256-gcm', key, nonce).setAAD(Buffer.from(keyId));
  const body = [cipher.update(PayloadMessage.encode(payload).finish()), cipher.final()];
  return {
    metadata: { encoding: Buffer.from(ENCODING), 'encryption-key-id': Buffer.from(keyId) },
    data: Buffer.concat([nonce, cipher.getAuthTag(), ...body]),
  };
}

/** What was stored before encryption was turned on passes through. */
function open(payload: Payload, keys: ReadonlyMap<string, Buffer>): Payload {
  const keyId = keyIdOf(payload);
  if (keyId === undefined) return payload;
  const key = keys.get(keyId);
  if (!key) throw missingKey(keyId);
  try {
    const data = Buffer.from(payload.data ?? []);
    const decipher = createDecipheriv('aes-256-gcm', key, data.subarray(0, NONCE_BYTES), {
      authTagLength: TAG_BYTES,
    });
    decipher.setAAD(Buffer.from(keyId)).setAuthTag(data.subarray(NONCE_BYTES, NONCE_BYTES + TAG_BYTES));
    return PayloadMessage.decode(
      Buffer.concat([decipher.update(data.subarray(NONCE_BYTES + TAG_BYTES)), decipher.final()]),
    );
  } catch (cause) {
    throw new ExecutionUnitsError('SETUP', `Stored data cannot be decrypted with the key "${keyId}".`, {
      hint: 'Give the key that it was written with under that id.',
      cause,
    });
  }
}

/** The id of the key that a payload is encrypted with, if it is encrypted. */
export function keyIdOf({ metadata }: Payload): string | undefined {
  const text = (name: string): string => Buffer.from(metadata?.[name] ?? []).toString();
  return metadata && 'encryption-key-id' in metadata && text('encoding') === ENCODING
    ? text('encryption-key-id')
    : undefined;
}

export function missingKey(keyId: string): ExecutionUnitsError {
  return new ExecutionUnitsError(
    'SETUP',
    `Stored data is encrypted with the key "${keyId}", which was not given.`,
    {
      hint: `Add it to the "encryption" option, or to ${KEYS_VARIABLE}.`,
    },
  );
}
