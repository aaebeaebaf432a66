import type { Part } from '../part';
import { batch, largeBatch } from './batches';
import { calls } from './calls';
import { chain, children } from './families';
import { embedded, peers, quick, units } from './one-at-a-time';
import { profile } from './profile';
import { startup } from './startup';
import { stored } from './stored';
import { stream, submit } from './submitting';
import { limit, pause } from './waiting';

const speed = { units, calls, peers, submit, batch, embedded, startup };
const scale = { stored, 'large-batch': largeBatch, chain, children, limit, pause, stream };

export const PARTS = new Map<string, Part>(Object.entries({ quick, ...speed, profile, ...scale }));

export const GROUPS = new Map([
  ['speed', Object.keys(speed)],
  ['scale', Object.keys(scale)],
]);
