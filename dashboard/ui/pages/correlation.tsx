import type { VNode } from 'preact';
import { FINAL_STATUSES } from '../../../src/status';
import { treeRows } from '../../../src/tree';
import { formatMoment, formatNumber, formatSpan, plural } from '../format';
import { Icon } from '../parts/icon';
import { Card, Page } from '../parts/layout';
import { Empty, Loaded, Notice } from '../parts/states';
import { Badge, clock, StatusBadge, UnitLink } from '../parts/values';
import { useResource } from '../resource';
import { href, unitHref, usePlace, withQuery } from '../router';
import { useStore } from '../store';
import type { Correlation, Unit } from '../types';

/** Deeper units line up with this depth, so that their names stay in view. */
const MAX_INDENT = 8;

export function CorrelationPage(): VNode {
  const id = usePlace().query.get('id') ?? '';
  const correlation = useResource<Correlation>(withQuery('correlation', { id }), (data) =>
    data?.progress.percent === 100 ? 10_000 : 2000,
  );
  const isLive = Boolean(correlation.data?.progress.pending);
  return (
    <Page
      title={id}
      badge={isLive && <Badge tone="dotted active">Live</Badge>}
      about="Every unit with this correlation id"
      actions={
        <a class="button" href={href('units', { correlationId: id })}>
          <Icon name="units" />
          Show as a list
        </a>
      }
    >
      <Loaded from={correlation}>
        {({ units, progress }) =>
          units.length === 0 ? (
            <Card>
              <Empty icon="tree" title="No unit has this correlation id">
                A unit that was just submitted takes a moment to appear.
              </Empty>
            </Card>
          ) : (
            <>
              <ProgressCard progress={progress} />
              {progress.total > units.length && (
                <Notice tone="info">
                  The timeline shows {formatNumber(units.length)} of {plural(progress.total, 'unit')}. The
                  list has them all.
                </Notice>
              )}
              <Timeline units={units} />
            </>
          )
        }
      </Loaded>
    </Page>
  );
}

function ProgressCard({ progress }: Pick<Correlation, 'progress'>): VNode {
  const { total, pending, percent } = progress;
  const ended = FINAL_STATUSES.filter((status) => progress[status] > 0);
  return (
    <Card padded>
      <div class="row">
        <strong class="figure">{percent}%</strong>
        <span class="muted grow">
          {formatNumber(total - pending)} of {plural(total, 'unit')} finished
        </span>
        <span class="legend">
          {ended.map((status) => (
            <span key={status} class={status}>
              {formatNumber(progress[status])} {status}
            </span>
          ))}
          {pending > 0 && <span class="active">{formatNumber(pending)} to go</span>}
        </span>
      </div>
      <div class="meter" role="progressbar" aria-label="Finished" aria-valuenow={percent}>
        {ended.map((status) => (
          <i key={status} class={status} style={{ width: `${(100 * progress[status]) / total}%` }} />
        ))}
      </div>
    </Card>
  );
}

function Timeline({ units }: { units: Unit[] }): VNode {
  useStore(clock);
  const startOf = (unit: Unit): number => Date.parse(unit.createdAt);
  const endOf = (unit: Unit): number =>
    unit.finishedAt ? Date.parse(unit.finishedAt) : Math.max(Date.now(), startOf(unit));
  const start = Math.min(...units.map(startOf));
  const span = Math.max(Math.max(...units.map(endOf)) - start, 1);
  const share = (milliseconds: number): string => `${(100 * milliseconds) / span}%`;
  return (
    <Card title="Timeline" about={`From ${formatMoment(start)}`}>
      <ol class="timeline">
        <li class="timeline-scale" aria-hidden="true">
          <span class="track">
            {[0, 0.25, 0.5, 0.75, 1].map((part) => (
              <span key={part}>{part === 0 ? '0' : formatSpan(part * span)}</span>
            ))}
          </span>
        </li>
        {treeRows(units).map(({ id, unit, depth }) => (
          <li key={id}>
            <span
              class={`branch ${depth > 0 ? 'child' : ''}`}
              style={{ '--depth': Math.min(depth, MAX_INDENT) }}
            >
              {unit ? (
                <UnitLink unit={unit} />
              ) : (
                <a class="plain muted clip" href={unitHref(id)}>
                  A parent elsewhere
                </a>
              )}
            </span>
            {unit && (
              <>
                <span>
                  <StatusBadge status={unit.status} />
                </span>
                <span class="track">
                  <i
                    class={unit.status}
                    style={{ left: share(startOf(unit) - start), width: share(endOf(unit) - startOf(unit)) }}
                  />
                </span>
                <span class="took">{formatSpan(endOf(unit) - startOf(unit))}</span>
              </>
            )}
          </li>
        ))}
      </ol>
    </Card>
  );
}
