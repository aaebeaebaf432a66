import type { Json } from '../src/json';
import { decodeValue } from '../src/values';

export { encodeValue as toWire } from '../src/values';

/** Gives the value that a part of a request's body stands for. */
export function fromWire(json: unknown): unknown {
  return decodeValue(json as Json | undefined);
}
