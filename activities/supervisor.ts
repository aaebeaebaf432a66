import type { Context } from '@temporalio/activity';
import { unlessMissing } from '../client/grpc-errors';
import type { Journal } from '../src/stored';
import type { Host } from './host';

/** Why an attempt was told to stop. `lost` means that Temporal no longer waits for it. */
export type StopReason = 'cancelled' | 'evicted' | 'lost';

const STOP_MESSAGES: Record<StopReason, string> = {
  cancelled: 'The unit was cancelled.',
  evicted: 'The worker stopped before the attempt had ended.',
  lost: 'Temporal no longer waits for this attempt: it timed out, or its unit was terminated.',
};

/** A cancellation reaches an attempt only in the answer to a heartbeat, and must do so within 5 s. */
const HEARTBEAT_INTERVAL = 1000;

/** Heartbeats for a running attempt, and tells it when to stop. A quick attempt costs no heartbeat. */
export class Supervisor {
  stopReason: StopReason | undefined;
  private readonly stop = new AbortController();
  private readonly timer: NodeJS.Timeout;
  private readonly onEviction = (): void => this.abort('evicted');

  constructor(
    private readonly host: Host,
    private readonly activity: Context,
    private readonly journal: () => Journal,
  ) {
    const { isLocal, heartbeatTimeoutMs = Infinity } = activity.info;
    this.timer = isLocal
      ? setInterval(() => void Promise.allSettled([this.lookForCancellation()]), HEARTBEAT_INTERVAL)
      : setInterval(() => this.beat(), Math.min(HEARTBEAT_INTERVAL, heartbeatTimeoutMs / 4));
    activity.cancellationSignal.addEventListener('abort', () => this.onCancellation());
    host.evicted.addEventListener('abort', this.onEviction);
    if (activity.cancellationSignal.aborted) this.onCancellation();
    if (host.evicted.aborted) this.onEviction();
  }

  get signal(): AbortSignal {
    return this.stop.signal;
  }

  /** A hold pauses the activity, which the SDK reports as a cancellation, but the attempt may finish. */
  private isPaused(): boolean {
    return this.activity.cancellationDetails?.paused === true;
  }

  beat(): void {
    if (this.activity.info.isLocal) return;
    const journal = this.journal();
    this.activity.heartbeat(journal);
    // Should Temporal be away, the next beat asks again.
    if (this.isPaused() && !this.stopReason) void Promise.allSettled([this.askDirectly(journal)]);
  }

  end(): void {
    clearInterval(this.timer);
    this.host.evicted.removeEventListener('abort', this.onEviction);
  }

  private onCancellation(): void {
    const { cancellationDetails, info } = this.activity;
    if (cancellationDetails?.cancelRequested || info.isLocal) this.abort('cancelled');
    else if (!this.isPaused()) this.abort('lost');
  }

  /** The SDK reports only one cancellation, so after a pause the real one has to be asked for. */
  private async askDirectly(journal: Journal): Promise<void> {
    const { gateway } = this.host.internals;
    const { namespace, identity, converter } = gateway;
    const request = {
      namespace,
      identity,
      taskToken: this.activity.info.taskToken,
      details: await converter.encode([journal]),
    };
    const reply = await unlessMissing(
      gateway.call('write', ({ workflowService }) => workflowService.recordActivityTaskHeartbeat(request)),
    );
    if (!reply || reply.cancelRequested) this.abort(reply ? 'cancelled' : 'lost');
  }

  /** The workflow of an inline attempt hears of a cancellation only when its task ends, after up to 8 s. */
  private async lookForCancellation(): Promise<void> {
    const { workflowExecution = { workflowId: '' } } = this.activity.info;
    const description = await this.host.internals.gateway.describe(workflowExecution);
    if (!description || description.workflowExecutionInfo?.closeTime) this.abort('lost');
    else if (description.workflowExtendedInfo?.cancelRequested) this.abort('cancelled');
  }

  private abort(reason: StopReason): void {
    this.stopReason ??= reason;
    this.stop.abort(new DOMException(STOP_MESSAGES[reason], 'AbortError'));
  }
}
