import type { VNode } from 'preact';
import { formatNumber } from '../format';
import { Segments } from '../parts/button';
import { Card } from '../parts/layout';
import { Loaded } from '../parts/states';
import { Time } from '../parts/values';
import { useResource } from '../resource';
import { go, hrefWith, usePlace, withQuery } from '../router';
import type { Activity, Handler } from '../types';

const RANGES = ['15m', '1h', '24h', '7d'] as const;
const REFRESH_MS = 5000;

export function ActivityCard({ handlers }: { handlers: Handler[] }): VNode {
  const place = usePlace();
  const range = RANGES.find((known) => known === place.query.get('range')) ?? '1h';
  const handler = place.query.get('handler') ?? '';
  const activity = useResource<Activity>(withQuery('activity', { range, handler }), REFRESH_MS);
  return (
    <Card
      title="Finished runs"
      about={
        <span class="legend">
          <span class="succeeded">Succeeded</span>
          <span class="failed">Failed</span>
          {activity.data && (
            <>
              Counted <Time at={activity.data.asOf} />
            </>
          )}
        </span>
      }
      actions={
        <>
          <select
            aria-label="Handler in the chart"
            value={handler}
            onChange={(event) => go(hrefWith(place, { handler: event.currentTarget.value }))}
          >
            <option value="">All handlers</option>
            {handlers.map(({ name, kind }) => kind !== 'definition' && <option key={name}>{name}</option>)}
          </select>
          <Segments
            label="Range"
            choices={RANGES}
            chosen={range}
            onChoose={(chosen) => go(hrefWith(place, { range: chosen }))}
          />
        </>
      }
    >
      <div class="chart-room">
        <Loaded from={activity}>
          {({ buckets }) => <Chart buckets={buckets} withDay={range === '7d'} />}
        </Loaded>
      </div>
    </Card>
  );
}

/** The least round, even number that is not below `value`. */
function roundUp(value: number): number {
  const power = 10 ** Math.floor(Math.log10(Math.max(value, 1)));
  return power * ([1, 2, 3, 4, 6, 8].find((step) => step * power >= value && (step * power) % 2 === 0) ?? 10);
}

function Chart({ buckets, withDay }: { buckets: Activity['buckets']; withDay: boolean }): VNode {
  const most = Math.max(...buckets.map(({ succeeded, failed }) => succeeded + failed));
  const top = roundUp(most);
  const times = new Intl.DateTimeFormat(
    undefined,
    withDay ? { weekday: 'short', hour: 'numeric' } : { timeStyle: 'short' },
  );
  const bar = (tone: string, count: number): VNode | false =>
    count > 0 && <i class={tone} style={{ height: `${(100 * count) / top}%` }} />;
  return (
    <div class="chart">
      <div class="chart-scale" aria-hidden="true">
        {[top, top / 2, 0].map((mark) => (
          <span key={mark}>{formatNumber(mark)}</span>
        ))}
      </div>
      <ol>
        {buckets.map(({ from, to, succeeded, failed }) => {
          const span = times.formatRange(new Date(from), new Date(to));
          const counts = `${formatNumber(succeeded)} succeeded, ${formatNumber(failed)} failed`;
          return (
            <li key={from} aria-label={`${span}: ${counts}`}>
              {bar('failed', failed)}
              {bar('succeeded', succeeded)}
              <span class="chart-time">{times.format(new Date(from))}</span>
              <span class="chart-tip">
                <strong>{span}</strong>
                {counts}
              </span>
            </li>
          );
        })}
      </ol>
      {most === 0 && <p class="chart-empty muted">No run finished in this time.</p>}
    </div>
  );
}
