import type { VNode } from 'preact';
import { isFinal } from '../../../src/status';
import { path } from '../api';
import { formatCell, formatMoment, formatSpan } from '../format';
import { Card } from '../parts/layout';
import { Loaded } from '../parts/states';
import { ErrorView, StatusBadge } from '../parts/values';
import { useResource } from '../resource';
import type { Logs, UnitDetails } from '../types';

interface Props {
  unit: UnitDetails;
}

export function Attempts({ unit: { attemptLog, status } }: Props): VNode | null {
  if (attemptLog.length === 0) return null;
  return (
    <Card title="Attempts">
      <ol class="entries">
        {attemptLog.map(({ attempt, startedAt, durationMs, error, timings }) => (
          <li key={attempt}>
            <div class="row">
              <strong>Attempt {attempt}</strong>
              <StatusBadge status={error ? 'failed' : durationMs === undefined ? status : 'succeeded'} />
              <span class="muted grow">{startedAt && formatMoment(startedAt)}</span>
              {durationMs !== undefined && <span>{formatSpan(durationMs)}</span>}
            </div>
            {error && <ErrorView error={error} />}
            <Timings timings={timings} total={durationMs ?? 0} />
          </li>
        ))}
      </ol>
    </Card>
  );
}

function Timings({ timings, total }: { timings: Record<string, number>; total: number }): VNode {
  const longest = Math.max(total, ...Object.values(timings), 1);
  return (
    <>
      {Object.entries(timings).map(([name, milliseconds]) => (
        <div key={name} class="timing">
          <span class="clip">{name}</span>
          <span class="meter">
            <i class="active" style={{ width: `${(100 * milliseconds) / longest}%` }} />
          </span>
          <span>{formatSpan(milliseconds)}</span>
        </div>
      ))}
    </>
  );
}

export function PassedSteps({ unit: { passedSteps } }: Props): VNode | null {
  if (!passedSteps?.length) return null;
  return (
    <Card title="Steps passed over">
      <ol class="entries">
        {passedSteps.map(({ step, handler, error }, index) => (
          <li key={index}>
            <strong>
              Step {step}: {handler}
            </strong>
            <ErrorView error={error} />
          </li>
        ))}
      </ol>
    </Card>
  );
}

export function EarlierRuns({ unit: { earlierRuns } }: Props): VNode | null {
  if (earlierRuns.length === 0) return null;
  return (
    <Card title="Earlier runs">
      <ol class="entries">
        {earlierRuns.toReversed().map(({ runId, status, finishedAt, error }) => (
          <li key={runId}>
            <div class="row">
              <StatusBadge status={status} />
              <span class="muted">{formatMoment(finishedAt)}</span>
            </div>
            {error && <ErrorView error={error} />}
          </li>
        ))}
      </ol>
    </Card>
  );
}

const LEVEL_TONES: Record<string, string> = { fatal: 'failed', error: 'failed', warn: 'held' };
const times = new Intl.DateTimeFormat('en-GB', {
  hour: '2-digit',
  minute: '2-digit',
  second: '2-digit',
  fractionalSecondDigits: 3,
});

export function LogCard({ unit }: Props): VNode {
  const logs = useResource<Logs>(path`units/${unit.id}/logs`, isFinal(unit.status) ? undefined : 3000);
  return (
    <Card title="Logs" padded>
      <Loaded from={logs}>
        {({ lines }) =>
          lines.length === 0 ? (
            <p class="muted">Nothing was logged. Lines written with ctx.log appear here.</p>
          ) : (
            <ol class="code log" tabIndex={0}>
              {lines.map(({ attempt, time, level, message, fields }, index) => (
                <li key={index}>
                  <span class="muted" title={`Attempt ${attempt}, ${formatMoment(time)}`}>
                    #{attempt} {times.format(new Date(time))}
                  </span>
                  <span class={`level ${LEVEL_TONES[level] ?? ''}`}>{level}</span>
                  <span>
                    {message}
                    {Object.entries(fields ?? {}).map(([name, value]) => (
                      <span key={name} class="muted">
                        {' '}
                        {name}={formatCell(value)}
                      </span>
                    ))}
                  </span>
                </li>
              ))}
            </ol>
          )
        }
      </Loaded>
    </Card>
  );
}
