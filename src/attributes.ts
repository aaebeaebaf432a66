/** The Keyword search attributes that units carry: five of the ten that a SQL-backed namespace has. */
export const UNIT_ATTRIBUTES = [
  'CorrelationId',
  'ParentUnitId',
  'UnitName',
  'UnitStatus',
  'UnitRerunOf',
] as const;
