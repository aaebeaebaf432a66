export { WriteRefusedError } from './errors';
export { enqueue } from './outbox/outbox';
export { startRelay } from './outbox/relay';
export { createRecords } from './records';
export { migrate } from './sql/migrate';
export { Domain } from './triggers/domain';

export type { RowError } from './errors';
export type { Relay, RelayOptions } from './outbox/relay';
export type { RecordsAdmin } from './admin-api';
export type { ErrorEntry, ErrorFilter } from './error-log-api';
export type { Records, RecordsOptions, RecordsView } from './records-api';
export type { RowId } from './row';
export type { Rule, RuleGroup, RuleOutcome } from './rules/rules-api';
export type { Selector } from './select/selector-api';
export type { TableAccess, TableOptions } from './table-api';
export type { RowsChanged, TriggerEvent } from './triggers/events';
export type { Trigger, TriggerContext, TriggerRow } from './triggers/trigger-api';
export type { NewRow, UnitOfWork } from './work/work-api';
