import type { z } from 'zod';
import type * as common from '../wire/common';
import type * as operations from '../wire/operations';
import type * as records from '../wire/records';
import type * as units from '../wire/units';

type AsJson<T> = T extends Date ? string : T extends object ? { [Key in keyof T]: AsJson<T[Key]> } : T;

/** What arrives of a reply with this schema. */
export type Reply<Schema> = AsJson<z.output<Schema>>;

export type Session = Reply<typeof common.Session>;
export type Status = Reply<typeof units.Status>;
export type Unit = Reply<typeof units.Unit>;
export type UnitDetails = Reply<typeof units.UnitDetails>;
export type UnitError = NonNullable<UnitDetails['error']>;
export type UnitPage = Reply<typeof units.UnitPage>;
export type Handle = Reply<typeof units.Handle>;
export type Logs = Reply<typeof units.Logs>;
export type Correlation = Reply<typeof units.Correlation>;
export type BulkReport = Reply<typeof units.BulkReport>;
export type Overview = Reply<typeof operations.Overview>;
export type Activity = Reply<typeof operations.Activity>;
export type Handlers = Reply<typeof operations.Handlers>;
export type Handler = Handlers['handlers'][number];
export type Override = Reply<typeof operations.Override>;
export type Schedule = Reply<typeof operations.Schedules>['schedules'][number];
export type Setting = Reply<typeof operations.Settings>['settings'][number];
export type TableInfo = Reply<typeof records.Tables>['tables'][number];
export type Rows = Reply<typeof records.Rows>;
export type RuleGroup = Reply<typeof records.RuleGroups>['groups'][number];
export type RuleOutcome = Reply<typeof records.RuleOutcome>;
export type Triggers = Reply<typeof records.Triggers>;
export type ErrorEntries = Reply<typeof records.ErrorEntries>;
export type Backlog = Reply<typeof records.Backlog>;
