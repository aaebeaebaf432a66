// How a unit shows in Temporal's search index and memo.

import type { UNIT_ATTRIBUTES } from './attributes';
import type { UnitIdentity } from './context';
import { toKeyword, toPrefixKeyword, unitName } from './identity';
import type { Json } from './json';
import { compact, pick } from './objects';
import { dueTime, effectiveOptions } from './options';
import type { PendingStatus } from './status';
import {
  FORMAT_VERSION,
  type Lineage,
  type StoredOptions,
  type StoredResult,
  type UnitSettings,
  type UnitSpec,
  type UnitTemplate,
} from './stored';
import type { Tally } from './protocol';

export type UnitAttributes = Partial<Record<(typeof UNIT_ATTRIBUTES)[number], string>>;

/** What a list shows beside the attributes. Whatever has its default is left out. */
export interface UnitFacts extends Pick<
  StoredOptions,
  'description' | 'mode' | 'priority' | 'skipUntil' | 'delay'
> {
  referenceId?: string;
  /** These three are here only where their attribute had to be encoded. */
  name?: string;
  correlationId?: string;
  parentId?: string;
  /** Only once the workflow has continued as new, which resets its start time. */
  createdAt?: number;
}

export interface UnitMemo {
  unit?: UnitFacts;
  /** What an active unit waits for. */
  phase?: string;
  progress?: Json;
  /** The attempts so far, while no activity carries them. */
  tally?: Tally;
  /** Of a cancelled unit, since Temporal's SDK cannot put details on a cancellation. */
  result?: StoredResult;
}

export function unitFacts(identity: UnitIdentity, options: StoredOptions): UnitFacts {
  const ifEncoded = (text: string | undefined, encode: (text: string) => string): string | undefined =>
    text !== undefined && encode(text) !== text ? text : undefined;
  return compact({
    ...pick(options, ['description', 'mode', 'priority', 'skipUntil', 'delay']),
    referenceId: identity.referenceId,
    name: ifEncoded(identity.name, toPrefixKeyword),
    correlationId: ifEncoded(identity.correlationId, toKeyword),
    parentId: ifEncoded(identity.parentId, toKeyword),
  });
}

export function unitAttributes(identity: UnitIdentity, status: PendingStatus): UnitAttributes {
  return compact({
    UnitName: toPrefixKeyword(identity.name),
    UnitStatus: status,
    CorrelationId: toKeyword(identity.correlationId),
    ParentUnitId: identity.parentId && toKeyword(identity.parentId),
  });
}

export function pendingStatus(options: StoredOptions, createdAt: number, now: number): PendingStatus {
  if (options.onHold) return 'held';
  return (dueTime(options, createdAt) ?? 0) > now ? 'scheduled' : 'active';
}

export function identityOf(spec: UnitSpec): UnitIdentity {
  return compact({
    id: spec.id,
    name: unitName(spec.label ?? spec.handler, spec.uuid),
    correlationId: spec.correlationId ?? spec.uuid,
    parentId: spec.parentId,
    referenceId: spec.referenceId,
  });
}

/** All that starts a unit's workflow, from a client or from a parent. */
export interface Launch {
  identity: UnitIdentity;
  handler: string;
  args: [input: Json | undefined, settings: UnitSettings];
  options: StoredOptions;
  attributes: UnitAttributes;
  memo: UnitMemo | undefined;
}

/** Settings that come from the circumstances of a start, not from the template. */
export type LaunchExtras = Lineage & Pick<UnitSettings, 'name' | 'outcome' | 'earlierRuns' | 'resume'>;

export function launchOf(spec: UnitSpec, extras: LaunchExtras = {}): Launch {
  const identity = { ...identityOf(spec), ...pick(extras, ['name']) };
  const { id, ...names } = identity;
  const options = effectiveOptions(spec);
  const now = Date.now();
  const facts = unitFacts(identity, options);
  return {
    identity,
    handler: spec.handler,
    args: [spec.input, { v: FORMAT_VERSION, ...names, ...behaviourOf(spec), ...compact(extras) }],
    options,
    attributes: compact({
      ...unitAttributes(identity, pendingStatus(options, now, now)),
      UnitRerunOf: extras.earlierRuns?.at(-1)?.runId,
    }),
    memo: Object.keys(facts).length > 0 ? { unit: facts } : undefined,
  };
}

/** The part of a template that says how it runs. */
export function behaviourOf(unit: Omit<UnitTemplate, 'handler'>): Omit<UnitTemplate, 'handler'> {
  return pick(unit, ['options', 'defaults', 'override', 'inline', 'plan']);
}
