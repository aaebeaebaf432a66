export { startHttpMock } from './http-mock';
export { check, matchers } from './matchers';
export { runHandler } from './run-handler';
export { runTriggers } from './run-triggers';
export { startTestKit } from './start-kit';

export type { HttpMock } from './http-mock';
export type { MockReply, MockRequest } from './http-rules';
export type { TestKit, TestKitOptions } from './kit-api';
export type { UnitMatchers } from './matchers';
export type { HandlerRun, RunHandlerOptions } from './run-handler';
export type { RunTriggersOptions, TriggersReport } from './run-triggers';
export type { SubmittedUnit } from './submitted';
