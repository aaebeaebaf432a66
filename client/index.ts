export { AbstractExecutionHandler } from '../src/abstract-handler';
export { defineBatch } from '../src/batch';
export { defineChain } from '../src/chain';
export { Cron } from '../src/cron/builder';
export {
  ConnectionError,
  ExecutionUnitsError,
  LimitError,
  NonRetryableError,
  PermissionError,
  ValidationError,
} from '../src/errors';
export { defineHandler } from '../src/handler';
export { looseJson } from '../src/loose-json';
export { ExecutionMode } from '../src/options';
export { ExecutionResult } from '../src/result';
export { RetryAfterError } from '../src/retry';
export { defineSetting } from '../src/settings';
export { ExecutionUnit } from '../src/unit';
export { connect } from './connect';

export type { UnitFailedEvent } from '../src/alerts';
export type { BatchData, BatchOptions, Chunk, Page, PageRequest } from '../src/batch';
export type { ChainStep } from '../src/chain';
export type { ExecutionClient, SubmitReport, UnitHandle, WaitOptions } from '../src/client-api';
export type { ExecutionContext } from '../src/context';
export type { Duration, Instant } from '../src/duration';
export type { ErrorCode } from '../src/errors';
export type { UnitEvent } from '../src/events';
export type { ExecutionHandler, Handler } from '../src/handler';
export type { LooseJson } from '../src/loose-json';
export type { HandlerOverride, HandlerRecord, SettingRecord } from '../src/operations-api';
export type { UnitOptions } from '../src/options';
export type { HandlerStats, LogLine, Progress, UnitDetails, UnitFilter, UnitRecord } from '../src/record';
export type { UnitError } from '../src/result';
export type { RetryOptions } from '../src/retry';
export type { ScheduleOptions, ScheduleRecord } from '../src/schedules-api';
export type { Setting } from '../src/settings';
export type { UnitStatus } from '../src/status';
export type { DataOf, InputOf, Process, Target } from '../src/target';
export type { ConnectOptions } from './connect';
