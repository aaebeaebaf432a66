import type { VNode } from 'preact';
import { isFinal } from '../../../src/status';
import { path } from '../api';
import { capitalise, formatCell, formatMoment, formatSpan, shortName } from '../format';
import { Icon } from '../parts/icon';
import { Card, Facts, Page } from '../parts/layout';
import { Loaded, Notice } from '../parts/states';
import { CopyButton, ErrorView, JsonView, StatusBadge, Time } from '../parts/values';
import { useResource } from '../resource';
import { correlationHref, href, unitHref, usePlace } from '../router';
import { useIsAdmin, useSession } from '../session';
import type { UnitDetails } from '../types';
import { UnitActions } from './unit-actions';
import { Attempts, EarlierRuns, LogCard, PassedSteps } from './unit-history';

export function UnitPage(): VNode {
  const id = usePlace().query.get('id') ?? '';
  const unit = useResource<UnitDetails>(path`units/${id}`, (data) =>
    data && isFinal(data.status) ? 15_000 : 1500,
  );
  return <Loaded from={unit}>{(data) => <UnitView unit={data} />}</Loaded>;
}

function UnitView({ unit }: { unit: UnitDetails }): VNode {
  const { temporalUiUrl, namespace } = useSession();
  return (
    <Page
      title={shortName(unit)}
      badge={<StatusBadge status={unit.status} />}
      about={unit.description}
      actions={
        <>
          <a class="button" href={correlationHref(unit.correlationId)}>
            <Icon name="tree" />
            Timeline
          </a>
          {temporalUiUrl && (
            <a
              class="button"
              target="_blank"
              rel="noreferrer"
              href={temporalUiUrl + path`/namespaces/${namespace}/workflows/${unit.id}/${unit.runId}/history`}
            >
              <Icon name="external" />
              Open in Temporal
            </a>
          )}
          {useIsAdmin() && <UnitActions unit={unit} />}
        </>
      }
    >
      <Standing unit={unit} />
      <div class="split">
        <div class="stack">
          <div class="pair">
            <ValueCard title="Input" value={unit.input} absent="This unit has no input." />
            <ValueCard
              title="Result"
              value={unit.data}
              absent={isFinal(unit.status) ? 'No data was stored.' : 'The unit has not finished.'}
            />
          </div>
          <Attempts unit={unit} />
          <PassedSteps unit={unit} />
          <LogCard key={`${unit.runId} ${unit.status}`} unit={unit} />
          <EarlierRuns unit={unit} />
        </div>
        <Card title="Details" padded>
          <UnitFacts unit={unit} />
        </Card>
      </div>
    </Page>
  );
}

/** Why the unit failed, or what it waits for. */
function Standing({
  unit: { status, error, skipUntil, phase, progress },
}: {
  unit: UnitDetails;
}): VNode | null {
  if (isFinal(status))
    return error ? (
      <Notice tone={status === 'failed' ? 'bad' : 'warn'}>
        <ErrorView error={error} />
      </Notice>
    ) : null;
  if (status === 'held') return <Notice tone="warn">On hold. No attempt starts until it is released.</Notice>;
  if (status === 'scheduled' && skipUntil) {
    return (
      <Notice tone="info">
        Scheduled to start <Time at={skipUntil} />, on {formatMoment(skipUntil)}.
      </Notice>
    );
  }
  return (
    <Notice tone="info">
      {capitalise(phase ?? status)}.{progress !== undefined && ` Progress: ${formatCell(progress)}`}
    </Notice>
  );
}

function ValueCard({ title, value, absent }: { title: string; value: unknown; absent: string }): VNode {
  return (
    <Card
      title={title}
      padded
      actions={
        value !== undefined && (
          <CopyButton what={title.toLowerCase()} text={JSON.stringify(value, undefined, 2)} />
        )
      }
    >
      {value === undefined ? <p class="muted">{absent}</p> : <JsonView value={value} />}
    </Card>
  );
}

function UnitFacts({ unit }: { unit: UnitDetails }): VNode {
  const { handler, referenceId, correlationId, parentId, finishedAt, durationMs } = unit;
  return (
    <Facts
      facts={{
        Handler: <a href={href('units', { handler })}>{handler}</a>,
        Reference: referenceId && <span class="mono">{referenceId}</span>,
        Correlation: (
          <a class="mono" href={correlationHref(correlationId)}>
            {correlationId}
          </a>
        ),
        Parent: parentId && (
          <a class="mono" href={unitHref(parentId)}>
            {parentId}
          </a>
        ),
        Created: formatMoment(unit.createdAt),
        Finished: finishedAt && formatMoment(finishedAt),
        'Ran for': durationMs !== undefined && formatSpan(durationMs),
        Attempts: unit.attempts,
        Priority: unit.priority,
        Mode: capitalise(unit.mode),
        Queue: unit.taskQueue,
        Id: <span class="mono">{unit.id}</span>,
        Name: <span class="mono">{unit.name}</span>,
      }}
    />
  );
}
