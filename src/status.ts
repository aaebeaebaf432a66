export const FINAL_STATUSES = ['succeeded', 'failed', 'cancelled', 'skipped'] as const;
export const PENDING_STATUSES = ['scheduled', 'held', 'active'] as const;
export const UNIT_STATUSES = [...PENDING_STATUSES, ...FINAL_STATUSES] as const;

export type FinalStatus = (typeof FINAL_STATUSES)[number];
export type PendingStatus = (typeof PENDING_STATUSES)[number];
export type UnitStatus = PendingStatus | FinalStatus;

export function isFinal(status: UnitStatus): status is FinalStatus {
  return FINAL_STATUSES.some((final) => final === status);
}
